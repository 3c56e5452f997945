import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dynborrow.document import maths
from dynborrow.document import numbers as n
from dynborrow.document.mathml import mathml


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        (n.number(-0.001), "0.00"),
        (n.number(-1234.5, 1), "−1,234.5"),
        (n.number(math.nan), "–"),
        (n.number(-math.inf), "−∞"),
        (n.number(3.21e14), "3.2 × 10¹⁴"),
        (n.significant(0.00285), "0.00285"),
        (n.significant(1e-7), "1 × 10⁻⁷"),
        (n.significant(1200.4), "1,200"),
        (n.probability(0.99996), ">0.999"),
        (n.probability(1e-9), "<0.001"),
        (n.probability_against(0.97504, 0.975), "0.97504"),
        (n.probability_against(0.9749, 0.975), "0.9749"),
        (n.probability_against(0.5, 0.975), "0.500"),
        (n.counted(1.2, "patient"), "1 patient"),
    ],
)
def test_printing(printed, expected):
    assert printed == expected


@settings(derandomize=True, max_examples=200)
@given(st.floats(-1e8, 1e8), st.integers(0, 6))
def test_a_printed_number_reads_back(value, decimals):
    printed = n.number(value, decimals)
    read = float(printed.replace("−", "-").replace(",", ""))
    assert read == round(value, decimals)
    assert printed.startswith("−") == (read < 0)


def test_scripts_and_fractions():
    assert mathml(maths.parse(r"\frac12 x_k^23")) == (
        "<mrow><mfrac><mn>1</mn><mn>2</mn></mfrac>"
        "<msubsup><mi>x</mi><mi>k</mi><mn>2</mn></msubsup><mn>3</mn></mrow>"
    )


def test_a_sign_is_not_a_subtraction():
    assert 'form="prefix">−' in mathml(maths.parse("a = -1"))
    assert 'form="infix">−' in mathml(maths.parse("(a) - 1"))


def test_a_formula_breaks_only_at_its_outermost_gaps():
    assert len(maths.parse_pieces(r"a \quad \frac{b \quad c}{d} \qquad e")) == 3


@pytest.mark.parametrize("latex", [r"\foo", "{a", "a}", "x^", r"\left( a", r"\text{a", r"\frac1"])
def test_what_cannot_be_typeset_is_an_error(latex):
    with pytest.raises(ValueError, match="Cannot typeset"):
        maths.parse(latex)
