"""Results that are columns of equal length."""

from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False)
class Columns:
    """A dataclass whose fields are columns, and which shows itself as a table."""

    def columns(self) -> dict[str, list[Any]]:
        return {
            field.name: np.asarray(getattr(self, field.name)).tolist() for field in fields(self)
        }

    def to_frame(self) -> "DataFrame":
        from pandas import DataFrame

        return DataFrame(self.columns())

    def __repr__(self) -> str:
        return self.to_frame().to_string(index=False, float_format="{:.4g}".format, max_rows=40)
