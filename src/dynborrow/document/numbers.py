"""How numbers are printed. No reader ever meets `nan`, `-0.00` or a probability of exactly 1."""

import math
from collections.abc import Iterable

MISSING = "–"
MINUS = "−"
_SUPERSCRIPT = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float | None, decimals: int = 2) -> str:
    """A number to fixed decimals, with a true minus sign; a dash where there is none."""
    if value is None or math.isnan(value):
        return MISSING
    if math.isinf(value):
        return "∞" if value > 0 else f"{MINUS}∞"
    if abs(value) >= 1e300:
        return ">10³⁰⁰" if value > 0 else f"<{MINUS}10³⁰⁰"
    if abs(value) >= 1e9:
        return scientific(value, 2)
    return format(value, f"z,.{decimals}f").replace("-", MINUS)


def scientific(value: float, digits: int = 1) -> str:
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{mantissa.replace('-', MINUS)} × 10{str(int(exponent)).translate(_SUPERSCRIPT)}"


def significant(value: float | None, digits: int = 3) -> str:
    """A number to so many significant digits, without trailing zeros; whole digits all stay."""
    if not value or not math.isfinite(value):
        return number(value, 0)
    printed = abs(value) >= 1e-4 and number(value, decimals_for([value], digits))
    if not printed:
        return scientific(value, digits).replace(f".{'0' * (digits - 1)} ", " ")
    return printed.rstrip("0").rstrip(".") if "." in printed and "×" not in printed else printed


def decimals_for(spreads: Iterable[float | None], digits: int = 2) -> int:
    """The decimals that show the smallest of these spreads to so many significant digits."""
    usable = [abs(spread) for spread in spreads if spread and math.isfinite(spread)]
    if not usable:
        return digits
    return min(max(digits - 1 - math.floor(math.log10(min(usable))), 0), 12)


def probability(value: float | None, decimals: int = 3) -> str:
    """A probability that is never rounded into certainty."""
    if value is not None and not math.isnan(value):
        step = 10.0**-decimals
        if value < step / 2:
            return f"<{number(step, decimals)}"
        if value >= 1 - step / 2:
            return f">{number(1 - step, decimals)}"
    return number(value, decimals)


def probability_against(value: float, threshold: float) -> str:
    """A probability with enough decimals to show on which side of a threshold it lies."""
    for decimals in range(3, 9):
        rounded = round(value, decimals)
        clear = rounded != threshold and (rounded > threshold) == (value > threshold)
        if clear and round(threshold, decimals) == threshold:
            break
    return probability(value, decimals)


def percent(value: float | None, decimals: int = 1) -> str:
    if value is None or math.isnan(value):
        return MISSING
    return f"{number(100 * value, decimals)}%"


def interval(lower: float | None, upper: float | None, decimals: int = 2) -> str:
    return f"{number(lower, decimals)} to {number(upper, decimals)}"


def counted(count: float, noun: str, plural: str = "") -> str:
    """A count with its noun: "1 trial", "1,130 patients"."""
    printed = number(count, 0)
    return f"{printed} {noun if printed == '1' else plural or noun + 's'}"
