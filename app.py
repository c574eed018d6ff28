"""`python app.py` serves the dashboard; `app:server` is the application for another WSGI server."""

import sys

if __name__ == "__main__":
    from mdapp.cli import main

    raise SystemExit(main(["serve", *sys.argv[1:]]))

from mdapp.web.app import create_app

app = create_app()
server = app.server
