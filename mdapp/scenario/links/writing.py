"""From a scenario to the keys of a state, which read back as an equal scenario.

A link leaves out a step or an integrator that was not given. Two fields cannot be left out, because a link
has defaults of its own for them: without `mode` it opens on both rules, and without `energy` a typed model
takes its template's. So these are written out and named in the key `defaults`, as they are in a file.

A table is written as a reference, which `with_tables_packed` replaces in a link that leaves the dashboard.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from mdapp.models import catalogue
from mdapp.models.free_molecule import USUAL_UNITS
from mdapp.scenario.fields import CURVES, DEFAULTS
from mdapp.scenario.links.keys import MODE, PLAIN_FIELDS, RULE, SCALE, VECTOR_FIELDS
from mdapp.scenario.links.model import potential_keys, unsuited_template_keys
from mdapp.scenario.links.query import query_of, value_text
from mdapp.scenario.links.references import TEXTS
from mdapp.scenario.resolve import resolve
from mdapp.scenario.resolved import Resolved


def scenario_query(scenario: Resolved) -> str:
    """Returns the query of the link that opens the explorer on this one run."""
    return query_of(scenario_state(scenario))


def scenario_state(scenario: Resolved) -> dict[str, str]:
    """Returns the explorer's state for this one run."""
    return state_of(scenario.to_dict())


def state_of(fields: Mapping[str, Any]) -> dict[str, str]:
    """Returns the explorer's state for one run, whose fields are as `Scenario.to_dict` gives them."""
    not_given = fields.get(DEFAULTS.name, ())
    plain = [name for name in PLAIN_FIELDS if name in fields and name not in not_given]
    state = {name: value_text(fields[name]) for name in plain}
    if "psi0" in fields:
        state["psi0"] = amplitudes_text(fields["psi0"])
    for name, value in fields["parameters"].items():
        state[f"p.{name}"] = value_text(value)
    state |= _list_keys(fields)
    state |= _unit_keys(fields)

    written_defaults = []
    if "potential" in fields:
        state |= potential_keys(fields["potential"])
    if "curves" in fields:
        state["curves"] = TEXTS.remember(CURVES.parse(fields["curves"]).table.text)
    elif "potential" in fields:
        sets_energy = "energy" in fields or "p0" in fields
        if not sets_energy and "energy" not in unsuited_template_keys(state):
            state["energy"] = value_text(resolve(fields).energy)
            written_defaults.append("energy")

    rule = fields.get("mass_rule", "uniform")
    if rule == "uniform":
        state[MODE.name] = "uniform"
    elif "mass_rule" in not_given:
        state[MODE.name] = "adaptive"
        written_defaults.append("mass_rule")
    else:
        state[MODE.name] = "adaptive"
        state[RULE.name] = rule

    if written_defaults:
        state[DEFAULTS.name] = ",".join(written_defaults)
    return state


def amplitudes_text(pairs: Sequence[Sequence[float]]) -> str:
    """Returns `psi0` as people type it, such as "0.6+0j; 0.8j"."""
    return "; ".join(str(complex(real, imaginary)).strip("()") for real, imaginary in pairs)


def _list_keys(fields: Mapping[str, Any]) -> dict[str, str]:
    """Returns a key for each number in a list, or for a free molecule one for each whole list."""
    lists = {name: fields[name] for name in VECTOR_FIELDS if name in fields}
    if "basis_set" not in fields:
        return {
            f"{name}.{k}": value_text(value)
            for name, values in lists.items()
            for k, value in enumerate(values, 1)
        }
    if "masses" in lists:
        lists["masses"] = lists["masses"][::3]  # An atom's three coordinates have the same one.
    return {name: " ".join(map(value_text, values)) for name, values in lists.items()}


def _unit_keys(fields: Mapping[str, Any]) -> dict[str, str]:
    """Returns the keys of the units, unless they are the model's own."""
    units = fields.get("units")
    if not units:
        return {}
    model = catalogue().get(fields["model"])
    own_system = USUAL_UNITS if "basis_set" in fields else model and model.system
    if own_system and own_system._asdict() == units:
        return {}
    return {SCALE.name: "physical"} | {f"units.{kind}": name for kind, name in units.items()}
