"""Numbers in a verdict keep their significant digits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mdapp.web.wording import for_the_page, percent, significant


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.2, "0.20"),
        (0.0996, "0.10"),
        (5e-6, "5.0e-6"),
        (9.96, "10"),
        (31_600, "32\u202f000"),
        (2e9, "2.0e9"),
    ],
)
def test_two_digits(value, text):
    assert significant(value) == text


@given(mantissa=st.floats(-10, 10), power=st.integers(-30, 30), digits=st.integers(1, 4))
def test_any_number_reads_back_to_its_last_digit(mantissa, power, digits):
    value = round(mantissa, 6) * 10.0**power
    read = float(significant(value, digits).replace("\u202f", ""))
    assert read == pytest.approx(value, rel=0.501 * 10.0 ** (1 - digits), abs=0)


def test_a_small_share_is_told_from_none():
    shares = (0.003, 0.997, 0.0097, 0.5, 1e-9, -1e-9)
    assert [percent(share) for share in shares] == ["0.3%", "99.7%", "1%", "50%", "0%", "0%"]


def test_advice_names_the_controls():
    assert (
        for_the_page("Try a smaller gamma, or raise max_steps.")
        == "Try a smaller γ, or raise the step budget."
    )
