"""The width of a printed figure, as people give it."""

import re

from mdapp.inputs.errors import Code, InputError, quoted

CM_PER_INCH = 2.54
PIXELS_PER_CM = 96 / CM_PER_INCH
# These are in centimetres.
USUAL_WIDTH = 17.0
LEAST_WIDTH = 6.0
MOST_WIDTH = 40.0

_UNITS = {"": 1, "cm": 1, "mm": 0.1, '"': CM_PER_INCH} | dict.fromkeys(("in", "inch", "inches"), CM_PER_INCH)
_LENGTH = re.compile(r"\s*([-+]?[0-9]{0,20}[.,]?[0-9]{1,20})\s*(\S*)\s*")


def width_in_cm(given: object) -> float:
    """Returns a width such as "85 mm" or "3.4in" in centimetres, which a bare number is in too."""
    match = _LENGTH.fullmatch(str(given).lower())
    if not match or match[2] not in _UNITS:
        problem = f"must be a length such as 8.5cm, 85mm or 3.4in, not {quoted(given)}"
        raise InputError("width", problem, code=Code.MALFORMED)
    width = round(float(match[1].replace(",", ".")) * _UNITS[match[2]], 4)
    if not LEAST_WIDTH <= width <= MOST_WIDTH:
        problem = f"must be from {LEAST_WIDTH:g} to {MOST_WIDTH:g} cm, not {width:g} cm"
        raise InputError("width", problem, code=Code.OUT_OF_RANGE)
    return width
