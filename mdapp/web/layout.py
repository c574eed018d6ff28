"""The frame that every page shares. The scripts in assets/ fill its empty parts."""

from __future__ import annotations

import json
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import dcc, html

from mdapp.description.comparison import COMPARISON, OPENING_MODEL
from mdapp.description.explorer import EXPLORER
from mdapp.description.studies.kinds import STUDIES
from mdapp.service.settings import Settings
from mdapp.version import __version__
from mdapp.views.explanations import GLOSSARY
from mdapp.web.controls import aria_label, data_attributes
from mdapp.web.lessons import lessons
from mdapp.web.pages import PAGES
from mdapp.web.presets import PRESETS
from mdapp.web.side_bar import SECTIONS

# Dash fills in the parts in braces, and app.py puts the base path in place of BASE.
INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="BASEassets/icon.svg" type="image/svg+xml"></head>
<body><noscript>mdapp needs JavaScript.</noscript>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_THEME = {"primaryColor": "blue", "primaryShade": 8, "defaultRadius": "sm", "respectReducedMotion": True}
# A page opens on this model where none is chosen.
_OPENING_MODELS = {COMPARISON.path: OPENING_MODEL}
_MAIN_PAGES = (EXPLORER.path, COMPARISON.path, STUDIES.path)  # The others are in a menu.
_FILES_OF_NUMBERS = {
    "series.csv": "Series as CSV",
    "series.npz": "Series as NPZ",
    "trajectory.xyz": "Trajectory as xyz",
    "study.csv": "Table as CSV",
    "script.py": "Copy as Python",
}


def layout(settings: Settings) -> Any:
    """Returns the whole frame, with the two stores of the one callback."""
    lesson = html.Aside(id="section-lesson", **aria_label("Lesson"))
    body = html.Div([_side_bar(), html.Main(), lesson], id="body")
    shell = html.Div(
        [_header(settings), body],
        id="shell",
        **data_attributes(
            base=settings.base_path,
            glossary=json.dumps(GLOSSARY),
            largest=settings.largest_upload,
            version=__version__,
        ),
    )
    report_prose = html.Div(id="report-prose")  # A report's questions are typeset here, out of sight.
    stores = [dcc.Store(id="request"), dcc.Store(id="reply")]
    return dmc.MantineProvider([shell, report_prose, *stores], id="provider", theme=_THEME)


def _side_bar() -> Any:
    sections = []
    for name in SECTIONS:
        section: Any = html.Div(id=f"section-{name}")
        if name == "advanced":
            section = html.Details([html.Summary("More settings"), section], id="advanced")
        sections.append(section)
    return html.Aside(sections, id="controls", **aria_label("Settings"))


def _header(settings: Settings) -> Any:
    links = [
        html.A(PAGES[path].title, href=settings.base_path + path, **data_attributes(**_page_data(path)))
        for path in _MAIN_PAGES
    ]
    menus = [
        _menu("Lessons", _lesson_items(settings)),
        _menu("Presets", _preset_items()),
        _menu("Files", _file_items(), is_read_by_scripts=True),
        _menu("More", _other_items(), is_read_by_scripts=True),
    ]
    pages = html.Nav(links, **aria_label("Pages"))
    return html.Header([html.H1("mdapp"), pages, html.Div(menus, className="tools")])


def _page_data(path: str) -> dict[str, str]:
    return {"page": path, "model": _OPENING_MODELS.get(path, "")}


def _lesson_items(settings: Settings) -> list[Any]:
    return [
        _menu_item(lesson.title, open="?" + urlencode({"lesson": name}))
        for name, lesson in lessons(settings.lessons).items()
    ]


def _preset_items() -> list[Any]:
    items = []
    for group, presets in PRESETS.items():
        items.append(dmc.MenuLabel(group))
        items += [_menu_item(name, open=link) for name, link in presets.items()]
    return items


def _file_items() -> list[Any]:
    """Returns every item, in groups: keeping a page, showing it to others, and its numbers.

    assets/modules/menus.js hides those that the page cannot give.
    """
    return [
        _menu_item("Save this page in the browser…", action="keep"),
        _menu_item("Saved pages…", action="kept"),
        _menu_item("Save the scenario", download="scenario.json"),
        _menu_item("Load a scenario or a table…", action="upload"),
        dmc.MenuDivider(),
        _menu_item("Share a link…", action="share"),
        _menu_item("Report as HTML", action="report"),
        _menu_item("Export a figure…", action="figure"),
        _menu_item("Playback as a movie…", action="movie"),
        dmc.MenuDivider(),
        *(_menu_item(label, download=name) for name, label in _FILES_OF_NUMBERS.items()),
    ]


def _other_items() -> list[Any]:
    pages = [
        _menu_item(page.title, **_page_data(path)) for path, page in PAGES.items() if path not in _MAIN_PAGES
    ]
    return [
        dmc.MenuLabel("Pages"),
        *pages,
        dmc.MenuDivider(),
        _menu_item("Present", action="present"),
        _menu_item("Glossary", action="glossary"),
        _menu_item("Theme: light or dark", action="theme"),
        _menu_item("Reset this page", action="reset"),
        dmc.MenuDivider(),
        _menu_item("About, manual and citing", action="about"),
    ]


def _menu_item(label: str, **data: str) -> Any:
    """Returns an item. assets/main.mjs decides from its data what a click does."""
    return dmc.MenuItem(label, **data_attributes(**data))


def _menu(label: str, items: list[Any], is_read_by_scripts: bool = False) -> Any:
    """Returns a menu. If scripts read its items, they stay on the page while it is closed."""
    button = {"component": "button", "data-menu": label.lower()}
    parts = [dmc.MenuTarget(html.Span(label), boxWrapperProps=button), dmc.MenuDropdown(items)]
    return dmc.Menu(
        parts,
        keepMounted=is_read_by_scripts,
        position="bottom-end",
        shadow="md",
        transitionProps={"duration": 0},
    )
