"""The routes by which browser and server hand each other the tables that a state refers to."""

from __future__ import annotations

from flask import Blueprint, Response, abort, jsonify, request

from mdapp.scenario.links.curves import with_tables_packed
from mdapp.scenario.links.query import parse_query, query_of
from mdapp.scenario.links.references import is_reference, references_in
from mdapp.service.service import Service
from mdapp.web import table_store
from mdapp.web.uploads import uploaded_data, uploaded_state

# These take more than any other request may have.
LARGE_ENDPOINTS = ("files.upload", "files.upload_table", "files.keep_table")
_FAILED_DEPENDENCY = 424
_LACKING = "This address only refers to its table, which the server lacks. Load the table's file again."


def add_routes(files: Blueprint, service: Service) -> None:
    @files.before_request
    def ask_for_tables() -> Response | None:
        lacking = table_store.lacking_in(parse_query(request.query_string.decode()), service)
        if not lacking:
            return None
        return Response(_LACKING, _FAILED_DEPENDENCY, {"Mdapp-Lacking": " ".join(lacking)}, "text/plain")

    @files.post("/files/curves")
    def upload_table() -> Response:
        return jsonify(uploaded_state(service, expects_table=True))

    @files.post("/files/tables")
    def keep_table() -> Response:
        text = uploaded_data(service.settings.largest_upload).decode(errors="replace")
        return jsonify(reference=table_store.keep(text, service))

    @files.get("/files/tables/<reference>")
    def send_table(reference: str) -> Response:
        text = table_store.text_of(reference, service) if is_reference(reference) else None
        if text is None:
            abort(404, "The server has no such table.")
        return Response(text.encode(errors="replace"), mimetype="text/plain")

    @files.get("/files/link")
    def link_with_tables() -> Response:
        """Answers with the query that holds the state's tables, or with none if they are too large."""
        state = parse_query(request.query_string.decode())
        state.pop("browser_tab", None)
        state = with_tables_packed(state)
        return jsonify(query=None if references_in(state) else query_of(state))
