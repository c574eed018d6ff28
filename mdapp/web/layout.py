"""The frame that every page shares. The scripts in assets/ fill its empty parts."""

from __future__ import annotations

import json
from typing import Any
from urllib.parse import urlencode

import dash_mantine_components as dmc
from dash import dcc, html

from mdapp.service.settings import Settings
from mdapp.views.explanations import GLOSSARY
from mdapp.web.exchange import SECTIONS
from mdapp.web.lessons import lessons
from mdapp.web.pages import PAGES, compare
from mdapp.web.presets import PRESETS

INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>{%css%}
<link rel="icon" href="BASEassets/icon.svg" type="image/svg+xml"></head>
<body><noscript>mdapp needs JavaScript.</noscript>{%app_entry%}{%config%}{%scripts%}{%renderer%}</body>
</html>"""
_THEME = {"primaryColor": "blue", "primaryShade": 8, "defaultRadius": "sm", "respectReducedMotion": True}
_OWN_MODELS = {compare.PAGE.path: compare.OPENING_MODEL}  # what a page opens on, where no model is chosen
_DOWNLOADS = {
    "series.csv": "Series as CSV",
    "series.npz": "Series as NPZ",
    "study.csv": "Table as CSV",
    "scenario.json": "Save the scenario",
}


def _data(**attributes: str) -> dict[str, Any]:
    return {f"data-{name}": value for name, value in attributes.items()}


def _button(label: str, **attributes: str) -> Any:
    return html.Button(label, **_data(**attributes))


def _menu(label: str, items: list[Any]) -> Any:
    target = dmc.MenuTarget(html.Span(label), boxWrapperProps={"component": "button"})
    parts = [target, dmc.MenuDropdown(items)]
    return dmc.Menu(parts, position="bottom-end", shadow="md", transitionProps={"duration": 0})


def _header(settings: Settings) -> Any:
    links = [
        html.A(
            page.title, href=settings.base_path + path, **_data(page=path, model=_OWN_MODELS.get(path, ""))
        )
        for path, page in PAGES.items()
    ]
    lesson_items = [
        dmc.MenuItem(lesson.title, **_data(open="?" + urlencode({"lesson": name})))
        for name, lesson in lessons(settings.lessons).items()
    ]
    preset_items = [
        item
        for group, presets in PRESETS.items()
        for item in (
            dmc.MenuLabel(group),
            *(dmc.MenuItem(name, **_data(open=link)) for name, link in presets.items()),
        )
    ]
    file_items = [
        *(dmc.MenuItem(label, **_data(download=name)) for name, label in _DOWNLOADS.items()),
        dmc.MenuItem("Copy as Python", **_data(download="script.py")),
        dmc.MenuItem("Figure as SVG", **_data(action="figure", format="svg")),
        dmc.MenuItem("Figure as PNG", **_data(action="figure", format="png")),
        dmc.MenuDivider(),
        dmc.MenuItem("Load a scenario…", **_data(action="upload")),
    ]
    tools = [
        _button("Start here", open="?lesson=start"),
        _menu("Lessons", lesson_items),
        _menu("Presets", preset_items),
        _menu("Files", file_items),
        _button("Glossary", action="glossary"),
        _button("Share", action="share"),
        _button("Reset", action="reset"),
        _button("Present", action="present"),
        _button("Theme", action="theme"),
    ]
    pages: dict[str, Any] = {"aria-label": "Pages"}
    return html.Header([html.H1("mdapp"), html.Nav(links, **pages), html.Div(tools, className="tools")])


def layout(settings: Settings) -> Any:
    def named(label: str) -> dict[str, Any]:
        return {"aria-label": label}

    sections: dict[str, Any] = {name: html.Div(id=f"section-{name}") for name in SECTIONS}
    sections["advanced"] = html.Details([html.Summary("More settings"), sections["advanced"]], id="advanced")
    body = [
        html.Aside(list(sections.values()), id="controls", **named("Settings")),
        html.Main(),
        html.Aside(id="section-lesson", **named("Lesson")),
    ]
    shell = html.Div(
        [_header(settings), html.Div(body, id="body")],
        id="shell",
        **_data(base=settings.base_path, glossary=json.dumps(GLOSSARY)),
    )
    return dmc.MantineProvider(
        [shell, dcc.Store(id="request"), dcc.Store(id="reply")], id="provider", theme=_THEME
    )
