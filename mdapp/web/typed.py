"""Help with typed models: a copy of a built-in one to edit, and names that look like slips."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from typing import Any, NamedTuple

from mdapp.formulas.parser import mended
from mdapp.formulas.spelling import likely_meant
from mdapp.formulas.tokens import FormulaError
from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.numbers import number_text
from mdapp.models.base import Model
from mdapp.scenario.links.state import (
    MODEL_KEYS,
    State,
    is_among,
    mode_of,
    model_of,
    scenario_of,
    state_of,
    with_template,
)
from mdapp.service import limits
from mdapp.web.content import offer
from mdapp.web.contract import Offer

COPY = "copy"  # a key that asks for the copy, which then takes the state's place
_MAX_SLIPS = 3
_FULL_TURN = 2 * math.pi


def can_copy(model: Model) -> bool:
    """Not in other units than those of its formulas."""
    if model.is_typed or not model.has_matrix or model.states > limits.MAX_STATES:
        return False
    return model is model_of({"model": model.name})


def as_typed(state: State) -> dict[str, str]:
    """The state of a typed model that gives the same run."""
    scenario = scenario_of(state)
    model: Any = scenario.definition
    if not can_copy(model):
        raise InputError(COPY, "needs a built-in matrix in its own units")
    periodic = [
        f"{name} = {number_text(period)}".replace(number_text(_FULL_TURN), "2 pi")
        for name, period in zip(model.coordinates, model.periods, strict=False)
        if period
    ]
    potential = {"coordinates": model.coordinates, "matrix": model.matrix}
    potential |= {
        key: each for key, each in (("definitions", model.definitions), ("periodic", periodic)) if each
    }
    parameters = {
        name: each for name, each in scenario.parameters.items() if name != model.momentum_parameter
    }
    own: dict[str, Any] = {"model": "custom", "potential": potential, "parameters": parameters}
    own |= {name: getattr(scenario, name) for name in ("state", "basis") if not scenario.psi0}
    own |= {"widths": scenario.widths} if scenario.widths else {}
    fields = scenario.to_dict() | own
    if "energy" not in fields and any(scenario.p0):
        fields["p0"] = scenario.p0
    obsolete = (*MODEL_KEYS, "template", "observable", "formula", COPY)
    copy = {key: value for key, value in state.items() if not is_among(key, obsolete)} | state_of(fields)
    copy["mode"] = mode_of(state, scenario)
    # What the copy would choose by itself stays free to follow an edit.
    for key in ("step", "integrator", "mass", "epsilon", "gamma"):
        lean = {name: value for name, value in copy.items() if name != key}
        if key not in state and scenario_of(lean) == scenario_of(copy):
            copy = lean
    return copy


class Slip(NamedTuple):
    notice: str
    offers: list[Offer]


def slips(state: State) -> list[Slip]:
    """Free names without a value, such as `kx`. They run as 1, as released links expect."""
    if state.get("model") != "custom":
        return []
    try:
        values, model = with_template(state), model_of(state)
    except InputError:  # which has its own message
        return []
    names, found = [spec.name for spec in model.parameters], []
    for name in (name for name in names if f"p.{name}" not in values):
        if meant := likely_meant(name, model.coordinates, names):
            formulas = {key: text for key, text in values.items() if is_among(key, ("v.", "definitions"))}
            changes = {
                key: new for key, text in formulas.items() if (new := _mended(text, name, meant)) != text
            }
            notice = f"{quoted(name)} is taken as a parameter of value 1; did you mean {quoted(meant)}?"
            found.append(
                Slip(notice, [offer(f"Use {meant}", changes), offer(f"Keep {name}", {f"p.{name}": "1"})])
            )
    return found[:_MAX_SLIPS]


def _mended(text: str, name: str, meant: str) -> str:
    """A text may hold several statements."""
    parts = re.split(r"((?<!\\);)", text)
    for k in range(0, len(parts), 2):
        with suppress(FormulaError):
            parts[k] = mended(parts[k], name, meant)
    return "".join(parts)
