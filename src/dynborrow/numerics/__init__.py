"""Quadrature and root finding. Nothing here knows about trials."""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
