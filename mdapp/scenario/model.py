"""The model that a scenario names, with its parameters and masses."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.inputs.errors import Code, InputError, quoted, suggestion
from mdapp.inputs.numbers import number_text
from mdapp.models import free_molecule, named_models
from mdapp.models.base import Model
from mdapp.models.curves.diabatic import own_potential
from mdapp.models.custom import custom_model, refuse_slips
from mdapp.models.units import UnitSystem
from mdapp.scenario.curves import stated_system, table_of
from mdapp.scenario.fields import DEFAULT_MODEL, FIELDS, Numbers
from mdapp.scenario.free import own_molecule

_EXAMPLE = '{"coordinates": ["x"], "matrix": [["x", "d"], ["d", "-x"]]}'
_NAMES_OF_TIME = ("t", "time")
_NO_TIME = "a potential cannot depend on time"


def chosen_model(given: Mapping[str, Any]) -> Model:
    """Returns the model in the units that were asked for. Masses without units are in atomic units."""
    table = table_of(given)
    potential = given.get("potential") or (own_potential(table) if table else None)
    name = given.get("model", "custom" if potential else DEFAULT_MODEL)
    system = UnitSystem(**given["units"]) if "units" in given else stated_system(table)

    if "atoms" in given or name not in (*named_models(), "custom"):
        return _with_basis(own_molecule(given), given, system)

    if name == "custom":
        if not potential:
            problem = f"the custom model needs one, such as {_EXAMPLE}, or curves"
            raise InputError("potential", problem, code=Code.MISSING)
        if not system and "masses" in given:
            system = UnitSystem()
        return custom_model(potential, given.get("parameters", {}), system, table)

    if potential:
        field = "curves" if table else "potential"
        raise InputError(field, f"is for model 'custom' only, not for '{name}'", code=Code.CONFLICT)
    model = named_models()[name]
    if isinstance(model, free_molecule.FreeMolecule):
        return _with_basis(model, given, system)
    if system or "masses" in given:
        return model.in_units(system or model.system or UnitSystem())
    return model


def _with_basis(
    model: free_molecule.FreeMolecule, given: Mapping[str, Any], system: UnitSystem | None
) -> Model:
    return model.changed(given.get("basis_set", model.basis_set), given.get("charge", model.charge), system)


def parameter_values(model: Model, given: Mapping[str, Any]) -> dict[str, float]:
    """Returns a value for each of the model's parameters: the one given, or its default."""
    refuse_slips(model, given)
    specs = {spec.name: spec for spec in model.parameters}
    for name in given:
        if name not in specs:
            raise _unknown_parameter(name, model)

    missing = [name for name, spec in specs.items() if name not in given and spec.default is None]
    if missing:
        # If the time was meant, no values for the other names would help.
        times = [name for name in missing if name in _NAMES_OF_TIME]
        raise _missing_parameter((times or missing)[0])

    values = {}
    for name, spec in specs.items():
        try:
            values[name] = spec.parse(given.get(name, spec.default))
        except InputError as error:
            raise error.at(f"parameters.{name}") from None
    return values


def model_notes(parameters: Mapping[str, float]) -> list[str]:
    """Returns a note for each parameter that looks like the time. It may also be meant as a constant."""
    return [
        f"'{name}' is taken as a constant, with the value {number_text(parameters[name])}: {_NO_TIME}."
        for name in _NAMES_OF_TIME
        if name in parameters
    ]


def for_each_coordinate(name: str, numbers: Numbers | None, model: Model) -> Numbers | None:
    """Returns the field's numbers, one for each coordinate. A single number serves them all."""
    if numbers and len(numbers) == 1:
        return numbers * model.dimensions
    check_length(name, numbers, model)
    return numbers


def check_length(name: str, numbers: Numbers | None, model: Model) -> None:
    """Refuses a field that is given, but does not have one number for each coordinate."""
    if numbers and len(numbers) != model.dimensions:
        problem = f"must have one number for each of {', '.join(model.coordinates)}"
        if model.is_free_molecule:
            problem = f"must have x, y and z for each atom: {model.dimensions} numbers, not {len(numbers)}"
        raise InputError(name, problem[:200], code=Code.CONFLICT)


def _unknown_parameter(name: str, model: Model) -> InputError:
    if name in FIELDS:
        advice = "it is a field, so give it outside parameters; in TOML, above every [table]"
    else:
        advice = suggestion(name, [spec.name for spec in model.parameters])
    return InputError("parameters", f"{model.name} has no {quoted(name)}; {advice}", code=Code.UNKNOWN)


def _missing_parameter(name: str) -> InputError:
    problem = f"'{name}' stands in the matrix and needs a value"
    if name in _NAMES_OF_TIME:
        problem += f"; it would be a constant, since {_NO_TIME}"
    if name in FIELDS:
        problem += f"; the field {name} is another thing, so give it in parameters, or with -p {name}=…"
    return InputError("parameters", problem, code=Code.MISSING)
