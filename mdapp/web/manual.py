"""The manual as web pages: README.md and the folder docs/.

Each file keeps its path in the repository, so the links between them work as they are written.
"""

from __future__ import annotations

import re
from html import escape
from pathlib import Path
from string import Template
from typing import NamedTuple

from flask import Response, abort, send_file
from markdown_it import MarkdownIt
from markdown_it.token import Token

from mdapp.sources import PACKAGE
from mdapp.version import __version__

FRONT_PAGE = "README.md"
CONTENTS = "manual/#the-manual"  # This is an address within the app.
_MEDIA_TYPES = {
    ".md": "text/html",
    ".png": "image/png",
    ".gif": "image/gif",
    ".svg": "image/svg+xml",
    ".ipynb": "application/x-ipynb+json",
}
_FEWEST_LISTED_SECTIONS = 4
_MARKDOWN = MarkdownIt("commonmark").enable("table")
_PAGE = Template("""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>$title · mdapp manual</title>
<link rel="icon" href="${base}assets/icon.svg" type="image/svg+xml">
<style>
:root { color-scheme: light dark; --line: #8885; --tint: #8882; }
body { max-width: 52rem; margin: auto; padding: 0 1rem 3rem; font: 1rem/1.55 system-ui, sans-serif; }
header { display: flex; gap: 1.25rem; padding: 0.75rem 0; border-bottom: 1px solid var(--line); }
header span { margin-right: auto; font-weight: 600; }
nav { display: flex; flex-wrap: wrap; gap: 0.25rem 1.25rem; font-size: 0.9rem; }
h1, h2, h3 { margin: 1.4em 0 0.5em; line-height: 1.25; }
p, li { overflow-wrap: break-word; }
img { max-width: 100%; }
code { padding: 0 0.2em; border-radius: 4px; background: var(--tint); font-size: 0.9em; }
pre { padding: 0.75rem; border-radius: 6px; background: var(--tint); overflow-x: auto; }
pre code { padding: 0; background: none; }
table { display: block; margin: 1rem 0; border-collapse: collapse; overflow-x: auto; font-size: 0.92rem; }
th, td { padding: 0.3rem 0.6rem; border: 1px solid var(--line); text-align: left; vertical-align: top; }
@media print { header, nav { display: none; } pre { white-space: pre-wrap; } }
</style>
</head>
<body>
<header><span>mdapp $version</span><a href="$contents">Contents</a><a href="$base">Dashboard</a></header>
<main>$body</main>
</body>
</html>
""")


class _Heading(NamedTuple):
    tag: str
    text: str
    anchor: str


def files() -> dict[str, Path]:
    """Returns the manual's files by their names in an address. Nothing else is ever served."""
    root = _root()
    paths = [root / FRONT_PAGE, *root.glob("docs/[!.]*")]
    served = [path for path in paths if path.suffix in _MEDIA_TYPES and path.is_file()]
    return {path.relative_to(root).as_posix(): path for path in served}


def send(name: str, base_path: str) -> Response:
    """Returns a page or a picture of the manual, or its notebook as a download."""
    path = files().get(name)
    if path is None:
        abort(404, "The manual has no such page.")
    media_type = _MEDIA_TYPES[path.suffix]
    if path.suffix == ".md":
        response = Response(_page(path.read_text("utf-8"), base_path), mimetype=media_type)
    else:
        response = send_file(path, mimetype=media_type, as_attachment=path.suffix == ".ipynb")
    response.cache_control.private = True  # A proxy must not give it to those without the password.
    return response


def _root() -> Path:
    """Returns the folder that has the front page. It is inside an installed package, and else above it."""
    installed = PACKAGE / "manual"
    return installed if installed.is_dir() else PACKAGE.parent


def _page(markdown: str, base_path: str) -> str:
    tokens = _MARKDOWN.parse(markdown)
    title, *headings = _anchored_headings(tokens)
    for token in tokens:
        if token.type == "table_open":
            token.attrSet("tabindex", "0")  # The keyboard can then scroll a wide one.
    body = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {}).replace("<pre>", '<pre tabindex="0">')
    return _PAGE.substitute(
        title=escape(title.text),
        base=escape(base_path),
        contents=escape(base_path + CONTENTS),
        version=__version__,
        body=body.replace("</h1>", "</h1>" + _list_of_sections(headings), 1),
    )


def _anchored_headings(tokens: list[Token]) -> list[_Heading]:
    """Gives each heading the anchor that it has on GitHub, and returns the headings."""
    headings = []
    seen: list[str] = []
    for place, token in enumerate(tokens):
        if token.type != "heading_open":
            continue
        text = "".join(part.content for part in tokens[place + 1].children or ())
        stem = re.sub(r"[^\w -]", "", text).lower().replace(" ", "-")
        anchor = f"{stem}-{seen.count(stem)}" if stem in seen else stem
        seen.append(stem)
        token.attrSet("id", anchor)
        headings.append(_Heading(token.tag, text, anchor))
    return headings


def _list_of_sections(headings: list[_Heading]) -> str:
    links = [f'<a href="#{each.anchor}">{escape(each.text)}</a>' for each in headings if each.tag == "h2"]
    if len(links) < _FEWEST_LISTED_SECTIONS:
        return ""
    return f'<nav aria-label="On this page">{"".join(links)}</nav>'
