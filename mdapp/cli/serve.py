"""The `serve` subcommand."""

from __future__ import annotations

from argparse import Namespace

from mdapp.cli.declarations import Command, Flag
from mdapp.inputs.specs import Number
from mdapp.service.settings import Settings

_PORT = Number("--port", "Port", "0 picks a free one", limits=(0, 65535), integer=True)


def _serve(arguments: Namespace) -> None:
    from mdapp.web.server import serve_forever  # Dash takes a second to load, and only this needs it.

    port = _PORT.parse(arguments.port)
    serve_forever(Settings.from_environment(), arguments.host, port, open_browser=arguments.open)


SERVE = Command(
    name="serve",
    purpose="Start the dashboard (the default)",
    flags=[
        Flag("--host", default="127.0.0.1", help="0.0.0.0 lets other machines in"),
        Flag("--port", default="8050", help=_PORT.help),
        Flag("--open", action="store_true", help="open it in a browser"),
    ],
    run=_serve,
)
