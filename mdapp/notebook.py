"""The dashboard from Python: a server in the background, and the frame that a notebook shows it in."""

from __future__ import annotations

import html
import threading
from dataclasses import dataclass, replace
from functools import cache

from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario
from mdapp.scenario.links.address import path_of

_HEIGHT = Number("height", "Height", "Of the frame, in pixels", limits=(200, 5000), integer=True)
# These may frame the dashboard: Jupyter on this machine, and the frames that VS Code draws its notebooks in.
_NOTEBOOK_ORIGINS = "http://localhost:* http://127.0.0.1:* vscode-webview: vscode-file:"
_MAX_REQUESTS = 8  # Each takes a thread, and there is only one visitor.


@dataclass(frozen=True)
class Dashboard:
    """A running dashboard. A notebook shows it in a frame; anywhere else, open its `url` in a browser."""

    url: str
    height: int

    def _repr_html_(self) -> str:
        address = html.escape(self.url)
        style = f"width: 100%; height: {self.height}px; border: 0"
        frame = f'<iframe src="{address}" title="mdapp" style="{style}"></iframe>'
        return f'{frame}<a href="{address}" target="_blank">Open in a tab of its own</a>'


def dashboard(scenario: Scenario | None = None, *, page: str = "explorer", height: int = 720) -> Dashboard:
    """Serves the dashboard on this machine, and shows it in the notebook.

    The server starts with the first call and runs in the background until Python ends. The browser must be
    on the same machine. For any other, run `mdapp serve` and use `Scenario.link`.

    Args:
        scenario: What it opens on; by default the first screen.
        page: `explorer`, `compare` or `studies`.
        height: The height of the frame, in pixels.

    Returns:
        An object that a notebook shows as a frame. Its `url` opens in any browser.

    Raises:
        ValueError: If the dashboard cannot show this scenario, such as one with a complex matrix.
    """
    if not isinstance(scenario, Scenario | None):
        raise TypeError(f"dashboard takes a Scenario, not {type(scenario).__name__}")
    # The arguments are checked first, so that a bad one starts no server.
    pixels = _HEIGHT.parse(height)
    path = f"/{path_of(page)}" if scenario is None else scenario.link(server="", page=page)
    return Dashboard(url=_server_address().rstrip("/") + path, height=pixels)


@cache
def _server_address() -> str:
    """Returns the address of a server on loopback, which starts with the first call and ends with Python."""
    # These load Dash and Flask, which `import mdapp` must not.
    from mdapp.service.settings import Settings
    from mdapp.web.app import create_app
    from mdapp.web.connections import listening

    settings = Settings.from_environment()
    origins = f"{_NOTEBOOK_ORIGINS} {settings.embed_from}"
    settings = replace(settings, embed_from=origins, max_requests=_MAX_REQUESTS)
    server = listening(create_app(settings).server, settings, host="127.0.0.1", port=0)
    threading.Thread(target=server.run, name="mdapp-dashboard", daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}{settings.base_path}"
