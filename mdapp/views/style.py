"""What traces and axes look like, in the dashboard, in notebooks and in files.

After a change, `python -m scripts.contract` gives the browser these values as assets/modules/style.js.
Sizes are in pixels.
"""

from typing import NamedTuple


class Series(NamedTuple):
    """The look of a numbered ink. Its points have a symbol too, so that colour never stands alone."""

    light: str
    dark: str
    symbol: str  # This is Plotly's name for it.
    glyph: str  # This is the symbol as a character.
    hollow: str  # This is the character for a hollow symbol.


# The inks "series0", "series1" and so on. The palette is after Okabe and Ito.
SERIES = (
    Series("#0072b2", "#56b4e9", "circle", "●", "○"),
    Series("#d55e00", "#f0913f", "square", "■", "□"),
    Series("#008a65", "#3cc9a0", "diamond", "◆", "◇"),
    Series("#b0548a", "#e394c0", "triangle-up", "▲", "△"),
    Series("#a87400", "#f0e442", "star", "★", "☆"),
    Series("#00838f", "#66d9e8", "cross", "✚", "✚"),
    Series("#5c5c5c", "#c1c2c5", "triangle-left", "◀", "◁"),
    Series("#6f4bb0", "#b197fc", "hexagon", "⬢", "⬡"),
    Series("#c2185b", "#faa2c1", "triangle-right", "▶", "▷"),
    Series("#5c8001", "#a9e34b", "pentagon", "⬟", "⬠"),
    Series("#7a4b2a", "#d2a679", "hourglass", "⧗", "⧖"),
)
# The inks that are named by their role, in each theme.
ROLES = {
    "light": {
        "text": "#1a1b1e",
        "muted": "#666e76",
        "faint": "#c4cad1",
        "grid": "#eceff2",
        "paper": "#ffffff",
        "region": "#8fa3b5",
        "alert": "#b3001b",
        "density": "#34495e",
    },
    "dark": {
        "text": "#e9ecef",
        "muted": "#a0a6ad",
        "faint": "#555b63",
        "grid": "#2f3238",
        "paper": "#212327",
        "region": "#7c8fa1",
        "alert": "#ff8787",
        "density": "#dbe4ee",
    },
}

LINE_WIDTH = 1.5
THIN_WIDTH = 1
LEAD_WIDTH = 1.8  # The first of several runs has this, and the others are thin.
EXACT_WIDTH = 3
WIDE_WIDTH = 5
PINNED_OPACITY = 0.75
# The lengths of the strokes and gaps on a canvas, as Plotly draws these dashes.
DASHES = {
    "dot": (3, 3),
    "dash": (9, 9),
    "dashdot": (9, 3, 3, 3),
    "longdash": (15, 15),
    "longdashdot": (15, 6, 3, 6),
}
# The series of a panel take these in turn. Their gaps are short, so that a curve's spikes stay in sight.
SERIES_DASHES = ("solid", "6px,2px", "9px,3px,2px,3px", "15px,4px", "8px,2px,2px,2px,2px,2px", "2px,5px")

PLAIN_SYMBOL = "circle"  # An ink that is named by its role has this symbol.
# The characters for the symbols that a trace may ask for by name.
GLYPHS = {"x": "✖", "star": "★", "circle-open": "○", "triangle-down": "▼", "diamond": "◆"}
MARKER_SIZE = 7
OPEN_MARKER_WIDTH = 1.5

# An alpha is two hexadecimal digits, as they follow a colour in CSS.
FILL_ALPHA = "30"
REGION_ALPHA = "22"
SHADE_ALPHA = "b0"  # A density has this where it is greatest.

# A free molecule has these in both themes.
BALL_LABEL = "#111214"
BALL_RIM = "#3b3f45"
STICK_COLOUR = "#858c94"
STICK_WIDTH = 0.13  # in ångström, as is the next
STICK_FADING = (0.4, 0.7)  # A stick fades as its bond gets this much longer than the covalent radii together.

# These are in Plotly's own terms.
SHADING = {"showscale": False, "zsmooth": "fast"}
TAG = {"textposition": "top center", "cliponaxis": False}
COLOUR_SCALE = "Viridis"  # The ink "scale" colours the cells of a heat map by their values.
COLOUR_BAR: dict[str, object] = {"thickness": 10, "xpad": 4, "outlinewidth": 0, "exponentformat": "e"}
SURFACE = {"showscale": False, "lighting": {"ambient": 0.65, "diffuse": 0.6}}
AXIS = {"showline": True, "zeroline": False, "tickangle": 0, "ticklabelstandoff": 3}
READING_DIGITS = 4  # The hover shows so many, beyond those that all values on an axis share.

AXIS_INKS = {"ticks": "muted", "grid": "grid", "line": "faint"}
TITLE_STANDOFF = 3
SCENE_TICKS = 4  # Each axis of a 3D plot has at most so many.
CAMERA = {"eye": {"x": 1.1, "y": -2, "z": 0.45}, "center": {"z": -0.12}}
PRINT_FONT = "Helvetica, Arial, sans-serif"
