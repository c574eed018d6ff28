"""The model that a state names. It needs no valid start, so the controls that mend one can be made."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.inputs.errors import Code, InputError
from mdapp.models import free_molecule, named_models
from mdapp.models.base import Model
from mdapp.models.curves.diabatic import own_potential
from mdapp.models.curves.table import CurveTable
from mdapp.models.custom import custom_model
from mdapp.models.units import UnitSystem
from mdapp.molecules.free.xyz import EXAMPLE, read_text
from mdapp.scenario.curves import stated_system
from mdapp.scenario.fields import POTENTIAL, Fields, model_choice
from mdapp.scenario.free import inherited_from, library_molecule, own_molecule
from mdapp.scenario.links.curves import table_of
from mdapp.scenario.links.keys import SCALE, STATEMENT_KEYS, STATES, TEMPLATE, UNIT_CHOICES
from mdapp.scenario.links.limits import MAX_STATES, too_large
from mdapp.scenario.links.query import State, read, without
from mdapp.scenario.links.templates import TEMPLATES


def model_of(state: State) -> Model:
    """Returns the model in the units that the state asks for."""
    state = with_template(state)
    name = read(state, model_choice())
    if name == "custom" and "atoms" not in state:
        potential = potential_of(state)
        table = table_of(state)
        system = _unit_system(state, stated_system(table) or UnitSystem()) if has_units(state) else None
        return custom_model(potential, list(parameters_in(state)), system, table)
    model = (
        own_molecule({"atoms": state["atoms"], "model": name}) if "atoms" in state else named_models()[name]
    )
    if isinstance(model, free_molecule.FreeMolecule):
        basis_set = read(state, Fields.basis_set.spec, model.basis_set)
        model = model.changed(basis_set, read(state, Fields.charge.spec, model.charge))
    if has_units(state):
        return model.in_units(_unit_system(state, usual_system(model)))
    return model


def usual_system(model: Model) -> UnitSystem:
    """Returns the units where a state names none. A molecule's are those that its plots have anyway."""
    if model.system:
        return model.system
    return UnitSystem(mass="amu", time="fs") if model.built_in_mass else UnitSystem()


def with_template(state: State) -> State:
    """Returns the state over its template's values and an entry for every place, if its model is typed."""
    if "curves" in state:
        state = {"model": "custom", **state}
    if read(state, model_choice()) != "custom":
        return _with_atoms(state)
    if table := table_of(state):
        values = _keys_of_table(table, state) | dict(state)
    else:
        template = TEMPLATES[read(state, TEMPLATE)]
        values = without(template.values, unsuited_template_keys(state)) | dict(state)

    size = read(values, STATES)
    entries = {}
    for i in range(1, size + 1):
        entries[f"v.{i}.{i}"] = str(2 * i)
        for j in range(i + 1, size + 1):
            entries[f"v.{i}.{j}"] = "0"
    return entries | values


def _keys_of_table(table: CurveTable, state: State) -> dict[str, str]:
    """Returns the keys of the table's own matrix, which take the place of a template's."""
    if table.states > MAX_STATES and STATES.name not in state:
        raise too_large("curves")
    return potential_keys(own_potential(table))


def potential_keys(potential: Mapping[str, Any]) -> dict[str, str]:
    """Returns the keys of a typed model. An entry below the diagonal is left out if it mirrors its twin."""
    matrix = potential["matrix"]
    state = {key: "; ".join(potential[key]) for key in STATEMENT_KEYS if key in potential}
    state["coordinates"] = ", ".join(potential["coordinates"])
    state["states"] = str(len(matrix))
    for i, row in enumerate(matrix):
        for j, entry in enumerate(row):
            if i <= j or entry != matrix[j][i]:
                state[f"v.{i + 1}.{j + 1}"] = entry
    return state


def _with_atoms(state: State) -> State:
    """Returns a state with both atoms and their model, if it has either. Atoms may edit a named molecule."""
    if "atoms" not in state:
        lacks_atoms = read(state, model_choice()) not in named_models()
        return {**state, "atoms": EXAMPLE} if lacks_atoms else state
    if named := library_molecule(state.get("model")):
        inherited = inherited_from(named, read_text(state["atoms"]))
        return {key: str(value) for key, value in inherited.items()} | {**state, "model": free_molecule.NAME}
    return {"model": free_molecule.NAME, **state}


def unsuited_template_keys(state: State) -> tuple[str, ...]:
    """Returns the keys that a template does not set. It is for a scaled run from the cold ground state."""
    if has_units(state):
        return ("energy", "t_end")
    if names_a_start(state) or "temperature" in state:
        return ("energy",)
    return ()


def has_units(state: State) -> bool:
    if stated_system(table_of(state)):
        return True
    return read(state, SCALE) == "physical" or any(key.startswith(("units.", "masses.")) for key in state)


def names_a_start(state: State) -> bool:
    """Whether the electrons may start elsewhere than in the ground state."""
    return state.get("state", "0") != "0" or state.get("basis") == "diabatic" or "psi0" in state


def parameters_in(state: State) -> dict[str, str]:
    """Returns the text of each parameter that the state sets, by the parameter's name."""
    return {key.removeprefix("p."): text for key, text in state.items() if key.startswith("p.")}


def potential_of(state: State) -> dict[str, Any]:
    """Returns the `potential` field of a state that holds its template's values."""
    indices = range(1, read(state, STATES) + 1)
    matrix = [[_entry(state, i, j) for j in indices] for i in indices]
    if not state["coordinates"].strip():
        raise InputError("coordinates", "is empty; name at least one, such as x", code=Code.MISSING)
    statements = {key: state[key] for key in STATEMENT_KEYS if key in state}
    return POTENTIAL.parse({"coordinates": state["coordinates"], "matrix": matrix, **statements})


def _entry(state: State, i: int, j: int) -> str:
    """Returns an entry's text. An empty one mirrors its twin, and two empty twins are 0."""
    for key in (f"v.{i}.{j}", f"v.{j}.{i}"):
        if state.get(key, "").strip():
            return state[key]
    if i == j:
        problem = f"entry ({i}, {j}) is empty; type a formula, such as x^2/2"
        raise InputError(f"v.{i}.{j}", problem, code=Code.MISSING)
    return "0"


def usual_masses(model: Model) -> list[float]:
    """Returns masses for a model that has none: about a proton's, in the model's unit of mass."""
    unit = model.system.size("mass") if model.system else 1.0
    return [float(f"{mass / unit:.3g}") for mass in Fields.masses.components(model)]


def _unit_system(state: State, usual: UnitSystem) -> UnitSystem:
    chosen = {kind: read(state, spec, getattr(usual, kind)) for kind, spec in UNIT_CHOICES.items()}
    return UnitSystem(**Fields.units.spec.parse(chosen))
