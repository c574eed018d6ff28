"""Rewrites the tables in docs/ that follow from declarations: `python -m scripts.reference`."""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import POTENTIALS
from mdapp.scenario.fields import FIELDS
from mdapp.service.settings import Settings

ROOT = Path(__file__).parents[1]


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headers, ["---"] * len(headers), *rows])


def shown(value: object) -> str:
    return (
        ""
        if value is None or value == ""
        else number_text(float(f"{value:.6g}"))
        if isinstance(value, int | float)
        else f"`{value}`"
    )


def allowed(spec: Spec) -> str:
    if isinstance(spec, Choice):
        return ", ".join(map(shown, spec.options))
    return (
        ", or ".join([" to ".join(map(shown, spec.limits)), *map(shown, spec.words)])
        if isinstance(spec, Number)
        else "a list" * isinstance(spec, Vector)
    )


def fields() -> str:
    rows = (
        [shown(name), spec.help, allowed(spec), shown(getattr(spec, "default", None))]
        for name, spec in ((name, field.spec) for name, field in FIELDS.items())
    )
    return table(["Field", "Meaning", "Allowed", "Default"], rows)


def models() -> str:
    rows = []
    for model in POTENTIALS:
        start = f"X(0) = {', '.join(map(shown, model.x0))}; T = {shown(model.t_end)}"
        start += "" if model.energy is None else f"; E = {shown(model.energy)}"
        for k, spec in enumerate(model.parameters):
            rows.append(
                [
                    f"`{model.name}`: {start}" * (k == 0),
                    shown(spec.name),
                    spec.help,
                    allowed(spec),
                    shown(spec.default),
                ]
            )
    return table(["Model", "Parameter", "Meaning", "Allowed", "Default"], rows)


def library() -> str:
    rows = (
        [
            shown(model.name),
            ", ".join(filter(None, map(model.system.symbol, model.system._fields))),
            model.about,
            model.credit,
        ]
        for model in POTENTIALS
        if model.system
    )
    return table(["Model", "Units", "What it shows", "From"], rows)


def settings() -> str:
    image = dict(re.findall(r"MDAPP_(\w+)=([\de]+)\b", (ROOT / "Dockerfile").read_text()))
    rows = (
        [
            f"`MDAPP_{each.name.upper()}`",
            each.metadata["meaning"],
            shown(each.default or None),
            shown(float(image.get(each.name.upper(), 0)) or None),
        ]
        for each in dataclasses.fields(Settings)
    )
    return table(["Variable", "Meaning", "Default", "In the image"], rows)


def refreshed(text: str) -> str:
    makers = {"fields": fields, "models": models, "library": library, "settings": settings}
    return re.sub(
        r"(<!-- (\w+) -->\n).*?(<!-- end -->)", lambda m: m[1] + makers[m[2]]() + m[3], text, flags=re.DOTALL
    )


if __name__ == "__main__":
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
