"""The routes behind the About box: what to cite for a page, and the manual."""

from __future__ import annotations

from flask import Blueprint, Response, jsonify, request

from mdapp.scenario.links.query import parse_query
from mdapp.service.service import Service
from mdapp.version import __version__
from mdapp.web import manual, table_store
from mdapp.web.citations import citations


def routes(service: Service) -> Blueprint:
    about = Blueprint("about", __name__)

    @about.get("/about.json")
    def describe() -> Response:
        state = parse_query(request.query_string.decode())
        page = state.pop("page", "")
        state.pop("browser_tab", None)  # It is there for a proxy, which picks the replica by it.
        lacking = table_store.lacking_in(state, service)
        works = [each._asdict() for each in citations(page, state)]
        response = jsonify(version=__version__, manual=manual.CONTENTS, citations=works)
        if lacking:  # The browser then sends these tables, and asks again.
            response.headers["Mdapp-Lacking"] = " ".join(lacking)
        return response

    @about.get("/manual/")
    @about.get("/manual/<path:name>")
    def read_manual(name: str = manual.FRONT_PAGE) -> Response:
        return manual.send(name, service.settings.base_path)

    return about
