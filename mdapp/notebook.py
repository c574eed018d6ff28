"""The dashboard from Python: a server in the background, and the frame that a notebook shows it in."""

from __future__ import annotations

import html
import os
import sys
import threading
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIEnvironment

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.specs import Number
from mdapp.scenario import Scenario
from mdapp.scenario.links.address import link, path_of

_HEIGHT = Number("height", "Height", "Of the frame, in pixels", limits=(200, 5000), integer=True)
# These may frame the dashboard: Jupyter on this machine, and the frames that VS Code draws its notebooks in.
_LOCAL_ORIGINS = "http://localhost:* http://127.0.0.1:* vscode-webview: vscode-file:"
# Colab's page has a frame for each output, and a browser checks every frame around the dashboard.
_COLAB_ORIGINS = "https://*.google.com https://*.googleusercontent.com https://*.colab.dev"
_HUB_VARIABLE = "JUPYTERHUB_SERVICE_PREFIX"  # JupyterHub and Binder put the path of the user's Jupyter here.
_MAX_REQUESTS = 8  # Each takes a thread, and there is only one visitor.

_PROXY_ADVICE = (
    "The dashboard does not answer. If this output is from an earlier session, run the cell again. "
    "Otherwise this Jupyter lacks <code>jupyter-server-proxy</code>: install it with pip where Jupyter "
    "itself is installed, or ask the hub's administrator to, and restart your server. "
    "On Binder, add it to the repository's <code>requirements.txt</code>."
)
# Only the browser can tell whether the proxy is there, since Jupyter may be in another environment.
_ADVISE_UNLESS_SERVED = """fetch(this.dataset.health)
  .then((response) => response.text())
  .catch(() => "")
  .then((answer) => {
    this.parentElement.hidden = answer !== "OK";
    this.parentElement.nextElementSibling.hidden = answer === "OK";
  })"""


@dataclass(frozen=True)
class Dashboard:
    """A running dashboard. A notebook shows it in a frame; anywhere else, open its `url` in a browser."""

    url: str
    height: int

    def _repr_html_(self) -> str:
        return self._frame()

    def _frame(self, further_attributes: str = "") -> str:
        address = html.escape(self.url)
        style = f"width: 100%; height: {self.height}px; border: 0"
        frame = f'<iframe src="{address}" title="mdapp" style="{style}"{further_attributes}></iframe>'
        return f'{frame}<a href="{address}" target="_blank">Open in a tab of its own</a>'


@dataclass(frozen=True)
class HubDashboard(Dashboard):
    """Internal: a dashboard behind jupyter-server-proxy. Its `url` is a path on the hub's own site."""

    base_path: str

    def _repr_html_(self) -> str:
        health = html.escape(f"{self.base_path}healthz")
        frame = self._frame(f' data-health="{health}" onload="{html.escape(_ADVISE_UNLESS_SERVED)}"')
        return f"<div>{frame}</div><p hidden>{_PROXY_ADVICE}</p>"


class ColabDashboard(Dashboard):
    """Internal: a dashboard on Colab, which makes the frame itself. Its `url` works only in the runtime."""

    def _ipython_display_(self) -> None:
        from google.colab import output

        address = urlsplit(self.url)
        path = address._replace(scheme="", netloc="").geturl()
        output.serve_kernel_port_as_iframe(address.port, path=path, height=str(self.height))


def dashboard(scenario: Scenario | None = None, *, page: str = "explorer", height: int = 720) -> Dashboard:
    """Serves the dashboard on this machine, and shows it in the notebook.

    The server starts with the first call and runs in the background until Python ends. On Colab, the frame
    goes through Colab's proxy. On JupyterHub and Binder it goes through jupyter-server-proxy, and says so if
    that is missing. Elsewhere the browser must be on the same machine; for any other, run `mdapp serve` and
    use `Scenario.link`.

    Args:
        scenario: What it opens on; by default the first screen.
        page: `explorer`, `compare` or `studies`.
        height: The height of the frame, in pixels.

    Returns:
        An object that a notebook shows as a frame. Its `url` opens in any browser; on a hub, it is a path
        on the hub's site.

    Raises:
        ValueError: If the dashboard cannot show this scenario, such as one with a complex matrix.
    """
    if not isinstance(scenario, Scenario | None):
        raise TypeError(f"dashboard takes a Scenario, not {type(scenario).__name__}")
    # The arguments are checked first, so that a bad one starts no server.
    pixels = _HEIGHT.parse(height)
    path = f"/{path_of(page)}" if scenario is None else link(scenario, "", page, is_served_here=True)

    if "google.colab" in sys.modules:
        return ColabDashboard(_loopback_address(_COLAB_ORIGINS) + path, pixels)
    if hub_path := os.environ.get(_HUB_VARIABLE):
        base_path = _proxied_path(hub_path)
        return HubDashboard(base_path.rstrip("/") + path, pixels, base_path)
    return Dashboard(_loopback_address(_LOCAL_ORIGINS) + path, pixels)


@cache
def _loopback_address(origins: str) -> str:
    """Returns the address, without a last slash, of a server that pages from these origins may frame."""
    server = _BackgroundServer()
    server.start(server.settings.prefix, origins)
    return f"http://127.0.0.1:{server.port}{server.settings.base_path}".rstrip("/")


@cache
def _proxied_path(hub_path: str) -> str:
    """Returns the path of a server on the hub's site. Only pages of that site may frame it."""
    from mdapp.service.prefix import prefix_problem

    if problem := prefix_problem(hub_path):
        raise InputError(_HUB_VARIABLE, f"{quoted(hub_path)} {problem}", code=Code.MALFORMED)
    server = _BackgroundServer()
    # The proxy's other route, proxy/absolute, would encode a user's name such as "jos%C3%A9" a second time.
    server.start(f"{hub_path}/proxy/{server.port}", origins="")
    return server.settings.base_path


class _BackgroundServer:
    """A server on loopback that ends with Python. It has its port first, since its prefix may name that."""

    def __init__(self) -> None:
        # The imports of this class load Dash and Flask, which `import mdapp` must not.
        from mdapp.service.settings import Settings
        from mdapp.web.connections import listening

        self.settings = replace(Settings.from_environment(), max_requests=_MAX_REQUESTS)
        self._listener = listening(self._answer, self.settings, host="127.0.0.1", port=0)
        self.port = int(self._listener.effective_port)

    def start(self, prefix: str, origins: str) -> None:
        """Serves the dashboard under the prefix, and lets pages from these origins frame it."""
        from mdapp.web.app import create_app

        embed_from = f"{origins} {self.settings.embed_from}".strip()
        self.settings = replace(self.settings, prefix=prefix, embed_from=embed_from)
        self._application = create_app(self.settings).server
        threading.Thread(target=self._listener.run, name="mdapp-dashboard", daemon=True).start()

    def _answer(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        """Answers a request, after putting back the prefix if a proxy has taken it off."""
        prefix = self.settings.route_path.encode().decode("latin-1")  # WSGI spells a path's bytes so.
        if not f"{environ['PATH_INFO']}/".startswith(prefix):
            environ["PATH_INFO"] = prefix.rstrip("/") + environ["PATH_INFO"]
        return self._application(environ, start_response)
