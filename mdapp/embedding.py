"""The dashboard, from Python."""

from __future__ import annotations

from typing import TYPE_CHECKING

from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario

if TYPE_CHECKING:
    from mdapp.notebook.serving import Dashboard


def dashboard(scenario: Scenario | None = None, *, page: str = "explorer", height: int = 720) -> Dashboard:
    """Serves the dashboard on this machine, and shows it in the notebook.

    The server starts with the first call and runs in the background until Python ends. The browser must be
    on the same machine. For any other, run `mdapp serve` and use `Scenario.link`.

    Args:
        scenario: What it opens on; by default the first screen.
        page: `explorer`, `compare` or `studies`.
        height: Of the frame, in pixels.

    Returns:
        An object that a notebook shows as a frame. Its `url` opens in any browser.

    Raises:
        ValueError: If the dashboard cannot show this scenario, such as one with a complex matrix.
    """
    from mdapp.notebook import serving

    if not isinstance(scenario, Scenario | None):
        raise TypeError(f"dashboard takes a Scenario, not {type(scenario).__name__}")
    pixels = Number("height", "", "", limits=(200, 5000), integer=True).parse(height)
    path = scenario.link("", page) if scenario else f"/{serving.path_of(page)}"
    return serving.Dashboard(serving.server_address().rstrip("/") + path, pixels)
