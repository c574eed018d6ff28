// Made from mdapp/views/style.py by `python -m scripts.contract`.

// prettier-ignore
export const SERIES = [
  {
    "light": "#0072b2",
    "dark": "#56b4e9",
    "symbol": "circle",
    "glyph": "●",
    "hollow": "○"
  },
  {
    "light": "#d55e00",
    "dark": "#f0913f",
    "symbol": "square",
    "glyph": "■",
    "hollow": "□"
  },
  {
    "light": "#008a65",
    "dark": "#3cc9a0",
    "symbol": "diamond",
    "glyph": "◆",
    "hollow": "◇"
  },
  {
    "light": "#b0548a",
    "dark": "#e394c0",
    "symbol": "triangle-up",
    "glyph": "▲",
    "hollow": "△"
  },
  {
    "light": "#a87400",
    "dark": "#f0e442",
    "symbol": "star",
    "glyph": "★",
    "hollow": "☆"
  },
  {
    "light": "#00838f",
    "dark": "#66d9e8",
    "symbol": "cross",
    "glyph": "✚",
    "hollow": "✚"
  },
  {
    "light": "#5c5c5c",
    "dark": "#c1c2c5",
    "symbol": "triangle-left",
    "glyph": "◀",
    "hollow": "◁"
  },
  {
    "light": "#6f4bb0",
    "dark": "#b197fc",
    "symbol": "hexagon",
    "glyph": "⬢",
    "hollow": "⬡"
  },
  {
    "light": "#c2185b",
    "dark": "#faa2c1",
    "symbol": "triangle-right",
    "glyph": "▶",
    "hollow": "▷"
  },
  {
    "light": "#5c8001",
    "dark": "#a9e34b",
    "symbol": "pentagon",
    "glyph": "⬟",
    "hollow": "⬠"
  },
  {
    "light": "#7a4b2a",
    "dark": "#d2a679",
    "symbol": "hourglass",
    "glyph": "⧗",
    "hollow": "⧖"
  }
];

// prettier-ignore
export const ROLES = {
  "light": {
    "text": "#1a1b1e",
    "muted": "#666e76",
    "faint": "#c4cad1",
    "grid": "#eceff2",
    "paper": "#ffffff",
    "region": "#8fa3b5",
    "alert": "#b3001b",
    "density": "#34495e"
  },
  "dark": {
    "text": "#e9ecef",
    "muted": "#a0a6ad",
    "faint": "#555b63",
    "grid": "#2f3238",
    "paper": "#212327",
    "region": "#7c8fa1",
    "alert": "#ff8787",
    "density": "#dbe4ee"
  }
};

// prettier-ignore
export const LINE_WIDTH = 1.5;

// prettier-ignore
export const THIN_WIDTH = 1;

// prettier-ignore
export const LEAD_WIDTH = 1.8;

// prettier-ignore
export const EXACT_WIDTH = 3;

// prettier-ignore
export const WIDE_WIDTH = 5;

// prettier-ignore
export const PINNED_OPACITY = 0.75;

// prettier-ignore
export const DASHES = {
  "dot": [
    3,
    3
  ],
  "dash": [
    9,
    9
  ],
  "dashdot": [
    9,
    3,
    3,
    3
  ],
  "longdash": [
    15,
    15
  ],
  "longdashdot": [
    15,
    6,
    3,
    6
  ]
};

// prettier-ignore
export const SERIES_DASHES = [
  "solid",
  "6px,2px",
  "9px,3px,2px,3px",
  "15px,4px",
  "8px,2px,2px,2px,2px,2px",
  "2px,5px"
];

// prettier-ignore
export const PLAIN_SYMBOL = "circle";

// prettier-ignore
export const GLYPHS = {
  "x": "✖",
  "star": "★",
  "circle-open": "○",
  "triangle-down": "▼",
  "diamond": "◆"
};

// prettier-ignore
export const MARKER_SIZE = 7;

// prettier-ignore
export const OPEN_MARKER_WIDTH = 1.5;

// prettier-ignore
export const FILL_ALPHA = "30";

// prettier-ignore
export const REGION_ALPHA = "22";

// prettier-ignore
export const SHADE_ALPHA = "b0";

// prettier-ignore
export const BALL_LABEL = "#111214";

// prettier-ignore
export const BALL_RIM = "#3b3f45";

// prettier-ignore
export const STICK_COLOUR = "#858c94";

// prettier-ignore
export const STICK_WIDTH = 0.13;

// prettier-ignore
export const STICK_FADING = [
  0.4,
  0.7
];

// prettier-ignore
export const SHADING = {
  "showscale": false,
  "zsmooth": "fast"
};

// prettier-ignore
export const TAG = {
  "textposition": "top center",
  "cliponaxis": false
};

// prettier-ignore
export const COLOUR_SCALE = "Viridis";

// prettier-ignore
export const COLOUR_BAR = {
  "thickness": 10,
  "xpad": 4,
  "outlinewidth": 0,
  "exponentformat": "e"
};

// prettier-ignore
export const SURFACE = {
  "showscale": false,
  "lighting": {
    "ambient": 0.65,
    "diffuse": 0.6
  }
};

// prettier-ignore
export const AXIS = {
  "showline": true,
  "zeroline": false,
  "tickangle": 0,
  "ticklabelstandoff": 3
};

// prettier-ignore
export const READING_DIGITS = 4;

// prettier-ignore
export const AXIS_INKS = {
  "ticks": "muted",
  "grid": "grid",
  "line": "faint"
};

// prettier-ignore
export const TITLE_STANDOFF = 3;

// prettier-ignore
export const SCENE_TICKS = 4;

// prettier-ignore
export const CAMERA = {
  "eye": {
    "x": 1.1,
    "y": -2,
    "z": 0.45
  },
  "center": {
    "z": -0.12
  }
};

// prettier-ignore
export const PRINT_FONT = "Helvetica, Arial, sans-serif";
