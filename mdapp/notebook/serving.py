"""A scenario's link, and the dashboard inside a notebook."""

from __future__ import annotations

import html
import threading
from dataclasses import dataclass, replace
from functools import cache

from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Choice
from mdapp.scenario import Scenario
from mdapp.scenario.links.state import query_of, scenario_of, state_of
from mdapp.service import limits

# Jupyter on this machine, and the frames that VS Code draws its notebooks in.
_NOTEBOOKS = "http://localhost:* http://127.0.0.1:* vscode-webview: vscode-file:"


def path_of(page: str) -> str:
    return (
        Choice("page", "", "", dict.fromkeys(("explorer", "compare", "studies"), ""))
        .parse(page)
        .replace("explorer", "")
    )


def link(scenario: Scenario, server: str, page: str) -> str:
    limits.check_model(scenario)
    state = state_of(scenario.to_dict())
    try:
        scenario_of(state)
    except InputError as error:
        raise InputError("link", f"the dashboard cannot show this scenario; {error}") from None
    return f"{server.rstrip('/')}/{path_of(page)}?{query_of(state)}"


@dataclass(frozen=True)
class Dashboard:
    """A notebook shows it in a frame. Anywhere else, open its `url` in a browser."""

    url: str
    height: int

    def _repr_html_(self) -> str:
        address = html.escape(self.url)
        style = f"width: 100%; height: {self.height}px; border: 0"
        frame = f'<iframe src="{address}" title="mdapp" style="{style}"></iframe>'
        return f'{frame}<a href="{address}" target="_blank">Open in a tab of its own</a>'


@cache
def server_address() -> str:
    """Of a server on loopback, which starts with the first call and ends with this process."""
    from mdapp.service.settings import Settings
    from mdapp.web.app import create_app
    from mdapp.web.connections import listening

    settings = Settings.from_environment()
    settings = replace(settings, embed_from=f"{_NOTEBOOKS} {settings.embed_from}", max_requests=8)
    server = listening(create_app(settings).server, settings, "127.0.0.1", 0)
    threading.Thread(target=server.run, name="mdapp-dashboard", daemon=True).start()
    return f"http://127.0.0.1:{server.effective_port}{settings.base_path}"
