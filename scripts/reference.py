"""Rewrites the tables in docs/ that follow from declarations: `python -m scripts.reference`."""

import dataclasses
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Choice, Number, Spec, Vector
from mdapp.models import POTENTIALS
from mdapp.quantities import Dimension, Quantity
from mdapp.runs.recorded import COMMON_QUANTITIES, MEAN_TEMPERATURE, TEMPERATURE, WORK
from mdapp.scenario.fields import FIELDS
from mdapp.service.settings import Settings

ROOT = Path(__file__).parents[1]


def table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in [headers, ["---"] * len(headers), *rows])


def shown(value: object) -> str:
    """Returns a value for a cell: a number with six digits, and anything else as code."""
    if value is None or value == "":
        return ""
    if isinstance(value, int | float):
        return number_text(float(f"{value:.6g}"))
    return f"`{value}`"


def allowed(spec: Spec) -> str:
    if isinstance(spec, Choice):
        return ", ".join(map(shown, spec.options))
    if isinstance(spec, Number):
        low, high = spec.limits
        return ", or ".join([f"{shown(low)} to {shown(high)}", *map(shown, spec.words)])
    if isinstance(spec, Vector):
        return "a list"
    return ""


def spec_cells(spec: Spec) -> list[str]:
    return [shown(spec.name), spec.meaning, allowed(spec), shown(getattr(spec, "default", None))]


def fields() -> str:
    rows = [spec_cells(field.spec) for field in FIELDS.values()]
    return table(["Field", "Meaning", "Allowed", "Default"], rows)


def models() -> str:
    rows = []
    for model in POTENTIALS:
        if model.variant_of and not model.system:  # The page has a sentence on these scaled forms.
            continue
        heading = f"`{model.name}`: X(0) = {', '.join(map(shown, model.x0))}; T = {shown(model.t_end)}"
        if model.energy is not None:
            heading += f"; E = {shown(model.energy)}"
        for spec in model.parameters:
            rows.append([heading, *spec_cells(spec)])
            heading = ""  # Only a model's first row has it.
    return table(["Model", "Parameter", "Meaning", "Allowed", "Default"], rows)


def library() -> str:
    rows = []
    for model in POTENTIALS:
        if model.system:
            symbols = [model.system.symbol(kind) for kind in model.system._fields]
            units = ", ".join(symbol for symbol in symbols if symbol)
            rows.append([shown(model.name), units, model.about, model.credit])
    return table(["Model", "Units", "What it shows", "From"], rows)


def quantities() -> str:
    rows = [[shown(each.name), each.meaning, unit_kind(each), "All"] for each in COMMON_QUANTITIES]
    methods_with: dict[Quantity, list[str]] = {}
    for method in METHODS.values():
        for quantity in method.quantities:
            methods_with.setdefault(quantity, []).append(shown(method.name))
    for quantity, methods in methods_with.items():
        rows.append([shown(quantity.name), quantity.meaning, unit_kind(quantity), ", ".join(methods)])
    rows.append([shown(WORK.name), WORK.meaning, unit_kind(WORK), "Any, with either friction"])
    for quantity in (TEMPERATURE, MEAN_TEMPERATURE):
        rows.append([shown(quantity.name), quantity.meaning, unit_kind(quantity), "Any, with `friction`"])
    return table(["Name", "Meaning", "Unit", "Methods"], rows)


def unit_kind(quantity: Quantity) -> str:
    if quantity.dimension in (Dimension.NONE, Dimension.UNSTATED):
        return ""
    return quantity.dimension.value


def settings() -> str:
    in_dockerfile = re.findall(r"MDAPP_(\w+)=([\de]+)\b", (ROOT / "Dockerfile").read_text())
    in_image = {name: float(value) for name, value in in_dockerfile}
    rows = []
    for setting in dataclasses.fields(Settings):
        name = setting.name.upper()
        default = shown(setting.default) if setting.default else ""
        rows.append([f"`MDAPP_{name}`", setting.metadata["meaning"], default, shown(in_image.get(name))])
    return table(["Variable", "Meaning", "Default", "In the image"], rows)


_TABLES = {
    "fields": fields,
    "models": models,
    "library": library,
    "quantities": quantities,
    "settings": settings,
}


def refreshed(text: str) -> str:
    """Returns a page with a new table between each `<!-- name -->` and `<!-- end -->`."""

    def marked_table(match: re.Match[str]) -> str:
        name = match["name"]
        return f"<!-- {name} -->\n{_TABLES[name]()}<!-- end -->"

    return re.sub(r"<!-- (?P<name>\w+) -->\n.*?<!-- end -->", marked_table, text, flags=re.DOTALL)


if __name__ == "__main__":
    for page in (ROOT / "docs").glob("*.md"):
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
