"""The fields as they were given: each parsed on its own, and changes laid over them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Choice
from mdapp.models import catalogue, free_molecule
from mdapp.models.units import UnitSystem
from mdapp.molecules.free.reading import read
from mdapp.scenario.curves import stated_system, table_of
from mdapp.scenario.fields import DEFAULT_MODEL, DEFAULTS, FIELDS, MASS_RULE, OF_ONE_MODEL, Fields, spec_of
from mdapp.scenario.free import with_other_atoms

_PARTS_OF_A_POTENTIAL = {"matrix", "coordinates", "definitions", "periodic"}


def parsed(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields that have a value, each checked against its spec and in its usual form."""
    given: dict[str, Any] = {}
    for name, value in fields.items():
        if name not in (*FIELDS, "parameters", DEFAULTS.name):
            raise _unknown_field(name, fields)
        if value is None:
            continue
        if name == "parameters":
            given[name] = _parameter_table(value)
        elif name == DEFAULTS.name:
            given[name] = _field_names(value)
        elif name != "units":
            _refuse_basis_set_as_basis(name, value)
            given[name] = spec_of(name).parse(value)
    if fields.get("units") is not None:  # The kinds that are not named are those of a table's header.
        usual = stated_system(table_of(given)) or UnitSystem()
        given["units"] = Fields.units.spec.parse_over(fields["units"], usual)
    if given.get("carried") == "":
        del given["carried"]
    return given


def merged(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields with changes laid over them, less what the changes make obsolete."""
    if changes.get("atoms") is not None:
        changes = {**changes, "atoms": read(changes["atoms"])}
        fields = with_other_atoms(fields, changes["atoms"])
    obsolete = _made_obsolete(fields, changes)
    kept = {name: value for name, value in fields.items() if name not in obsolete}
    result = kept | dict(changes)

    # A change names only the parameters that it sets.
    old_parameters = kept.get("parameters")
    new_parameters = changes.get("parameters")
    if isinstance(old_parameters, Mapping) and isinstance(new_parameters, Mapping):
        result["parameters"] = {**old_parameters, **new_parameters}
    elif new_parameters == {}:
        result["parameters"] = old_parameters

    # A field that is set now is given, whatever a file said of it.
    if kept.get(DEFAULTS.name) and DEFAULTS.name not in changes:
        result[DEFAULTS.name] = [name for name in _field_names(kept[DEFAULTS.name]) if name not in changes]
    return result


def _made_obsolete(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> set[str]:
    obsolete: set[str] = set()
    new_model = changes.get("model")
    old_model = fields.get("model", _implied_model(fields) or new_model)
    if new_model and new_model != old_model:
        obsolete.update(OF_ONE_MODEL)
    if changes.get("state") is not None or changes.get("basis"):
        obsolete.update(("psi0", "carried"))
    if changes.get("psi0") is not None:
        obsolete.add("carried")
    if any(changes.get(name, fields.get(name)) != fields.get(name) for name in ("basis_set", "charge")):
        obsolete.add("carried")  # Its orbitals are those of the other basis or charge.
    if changes.get("energy") is not None:
        obsolete.add("p0")
    return obsolete | _replaced_rivals(fields, changes)


def _implied_model(fields: Mapping[str, Any]) -> str | None:
    if fields.get("atoms"):
        return free_molecule.NAME
    return "custom" if fields.get("curves") else None


def _replaced_rivals(fields: Mapping[str, Any], changes: Mapping[str, Any]) -> set[str]:
    """Returns the fields that set what a change sets. To restore the default of M or the step counts too."""
    rivals: set[str] = set()
    if changes.get("dt") is not None:
        rivals.add("step")
    if "step" in changes:
        rivals.add("dt")
    if changes.get("emass") is not None:
        rivals.update(("mass", "epsilon"))
        if _lets_mass_vary(fields):
            rivals.add("mass_rule")
    if "mass" in changes or changes.get("epsilon") is not None or _lets_mass_vary(changes):
        rivals.add("emass")
    return rivals


def _lets_mass_vary(fields: Mapping[str, Any]) -> bool:
    rule = fields.get("mass_rule")
    return rule is not None and MASS_RULE.parse(rule) != UNIFORM.name


def _refuse_basis_set_as_basis(name: str, value: object) -> None:
    """Other programs call the basis set `basis`. Nearly all names of basis sets have a digit."""
    if name == "basis" and isinstance(value, str) and re.search(r"\d|cc-?p|minao", value, re.IGNORECASE):
        problem = (
            f"is adiabatic or diabatic; for a basis set such as {quoted(value)}, give basis_set and atoms"
        )
        raise InputError(name, problem, code=Code.UNKNOWN)


def _parameter_table(value: object) -> dict[str, Any]:
    if not isinstance(value, Mapping):
        raise InputError("parameters", f"must map names to numbers, not {quoted(value)}", code=Code.MALFORMED)
    return dict(value)


def _field_names(value: object) -> tuple[str, ...]:
    """Reads the names in `defaults`, from a list or from its text."""
    if isinstance(value, list | tuple) and not value:
        return ()
    any_field = Choice(DEFAULTS.name, DEFAULTS.label, DEFAULTS.help, dict.fromkeys(FIELDS, ""))
    return tuple(any_field.parse(str(name).strip("'\"")) for name in split_list(DEFAULTS.name, value))


def _unknown_field(name: str, fields: Mapping[str, Any]) -> InputError:
    if name == "columns":
        advice = "it says what a table's columns are, so give it to load_curves, or as --columns"
    elif name in _likely_parameters(fields):
        advice = f"it is a parameter of the model, so write parameters={{{name!r}: …}}"
    else:
        advice = suggestion(name, [*FIELDS, "parameters"])
    return InputError(name[:40], f"unknown field; {advice}", code=Code.UNKNOWN)


def _likely_parameters(fields: Mapping[str, Any]) -> set[str]:
    """Returns the names of the model's parameters, as far as fields that are not yet validated tell."""
    if potential := fields.get("potential"):
        return set(re.findall(r"\w+", str(potential))) - _PARTS_OF_A_POTENTIAL
    model = catalogue().get(str(fields.get("model") or DEFAULT_MODEL))
    return {spec.name for spec in model.parameters} if model else set()
