"""Panels as an SVG, PNG or PDF file of a printed width. Kaleido draws them, in a Chrome without a window."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mdapp.exports import stamps
from mdapp.inputs.errors import Code, InputError
from mdapp.sources import PACKAGE
from mdapp.views.panels import Panel
from mdapp.views.sheet.layout import laid_out
from mdapp.views.sheet.widths import CM_PER_INCH, PIXELS_PER_CM, USUAL_WIDTH, width_in_cm

PICTURE_SUFFIXES = (".svg", ".png", ".pdf")

_DOTS_PER_CM = 400 / CM_PER_INCH  # assets/modules/publishing/printing.js has the same.
# Kaleido gives a PDF margins, and shrinks the figure with its text to fit between them.
_WITHOUT_MARGINS = "<style>@page { margin: 0 } img { display: block }</style>"
_WITHOUT_IT = "An .html file needs neither Kaleido nor Chrome, and nor does the dashboard's export"


def checked_width(path: Path, width: float | str | None) -> float:
    """Returns the width in cm. Raises an InputError if it is bad, or if this file cannot be drawn here."""
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        if width is not None:
            raise InputError("width", "is for an .svg, .png or .pdf file", code=Code.CONFLICT)
        return USUAL_WIDTH
    width_cm = USUAL_WIDTH if width is None else width_in_cm(width)
    _kaleido()
    return width_cm


def picture_of(panels: Sequence[Panel], suffix: str, width_cm: float, record: str) -> bytes:
    """Returns the content of a file with one of PICTURE_SUFFIXES."""
    figure = laid_out(panels, width_cm)
    width, height = figure["layout"]["width"], figure["layout"]["height"]
    height_cm = width_cm * height / width
    if suffix == ".svg":
        return stamps.stamped_svg(_drawn(figure, "svg", scale=1), width_cm, height_cm, record)
    if suffix == ".png":
        return stamps.stamped_png(_drawn(figure, "png", _DOTS_PER_CM * width_cm / width), width_cm, record)
    pdf = _drawn(figure, "pdf", scale=PIXELS_PER_CM * width_cm / width)
    return stamps.stamped_pdf(pdf, width_cm, height_cm, record)


def _drawn(figure: dict[str, Any], file_format: str, scale: float) -> bytes:
    kaleido = _kaleido()
    errors = kaleido.errors
    options = {"format": file_format, "scale": scale}
    page = kaleido.PageGenerator(mathjax=False)  # Kaleido would otherwise fetch MathJax from the network.
    page.header += _WITHOUT_MARGINS
    try:
        content: bytes = kaleido.calc_fig_sync(figure, opts=options, kopts={"page_generator": page})
    except (errors.BrowserFailedError, errors.BrowserClosedError, errors.KaleidoError, OSError) as error:
        problem = f"Chrome could not draw the figure ({type(error).__name__}). {_WITHOUT_IT}"
        raise InputError("path", problem, code=Code.UNAVAILABLE) from error
    return content


def _kaleido() -> Any:
    """Returns Kaleido's package, or raises an InputError that says what to install."""
    try:
        import kaleido.errors
        from choreographer.browsers import Chromium
    except ImportError:
        problem = f"SVG, PNG and PDF need Kaleido: {_install_command()}. {_WITHOUT_IT}"
        raise InputError("path", problem, code=Code.UNAVAILABLE) from None
    chrome = Chromium.find_browser(skip_local=False)
    if not (chrome and Path(chrome).is_file()):
        fetcher = Path(sys.executable).with_name("kaleido_get_chrome")
        problem = (
            f"Kaleido finds no Chrome. Install Chrome or Chromium, or run {fetcher}, "
            f"or set BROWSER_PATH to one. {_WITHOUT_IT}"
        )
        raise InputError("path", problem, code=Code.UNAVAILABLE)
    return kaleido


def _install_command() -> str:
    """Returns the command that adds Kaleido to this Python."""
    project = PACKAGE.parent
    if (project / "pyproject.toml").is_file():
        return f'{sys.executable} -m pip install -e "{project}[figures]"'
    return f'{sys.executable} -m pip install "kaleido>=1.5"'
