"""What a change of one key entails for the others: no conflict is left, and numbers follow their units."""

from __future__ import annotations

from contextlib import suppress

from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import number_text, rounded_text
from mdapp.models import free_molecule
from mdapp.molecules.free.xyz import read_text
from mdapp.scenario.conversion import field_sizes
from mdapp.scenario.fields import EMASS, EMASS_METHOD, METHOD, RIVALS, T_END
from mdapp.scenario.free import inherited_from, library_molecule
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.curves import with_tables_that_fit
from mdapp.scenario.links.keys import MODE, SCALE
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import State, is_among, without
from mdapp.scenario.links.reading import mode_of
from mdapp.web.free_molecules import ATOMS_KEY
from mdapp.web.table_keys import with_table_as_model, without_stale_keys

_KEYS_OF_UNITS = ("units.", "masses.")
_CONVERTED_DIGITS = 7


def with_knock_on(state: State, before: State) -> dict[str, str]:
    """Returns the state with all that follows from its latest changes.

    `before` has the earlier text of each key that has changed, and is empty for a key that was unset.
    """
    if "model" in before:  # Another model brings all of its own keys.
        before = {}
    state = with_table_as_model(_with_atoms_as_model(state))
    state = with_tables_that_fit(without_stale_keys(state, before))
    result = _with_what_emass_implies(_without_replaced_rivals(state, before), before)
    if any(is_among(key, _KEYS_OF_UNITS) for key in before):
        with suppress(InputError):  # The fault is found and shown with any others.
            result = _in_new_units(result, before)
    return result


def _with_atoms_as_model(state: State) -> State:
    """Makes a molecule of the library the user's own once its atoms are edited, with all else as it was."""
    if ATOMS_KEY not in state:
        return state
    named = library_molecule(state.get("model"))
    if named is None:
        return {"model": free_molecule.NAME, **state}
    try:
        atoms = read_text(state[ATOMS_KEY])
    except InputError:  # The way back then still leads to the library's atoms.
        return state
    kept = {key: str(value) for key, value in inherited_from(named, atoms).items()}
    kept[T_END.name] = number_text(named.t_end)
    has_own_motion = atoms.momenta or {"temperature", "energy"} & state.keys()
    if named.p0 and atoms.geometry.symbols == named.symbols and not has_own_motion:
        kept["p0"] = " ".join(map(number_text, named.p0))
    return kept | {**state, "model": free_molecule.NAME}


def _without_replaced_rivals(state: State, before: State) -> dict[str, str]:
    """A remedy's button may set `step` where the state has `dt`. Of two such keys, the newer one holds."""
    replaced = [rival for key, rival in RIVALS.items() if key in before and rival not in before]
    if state.get(MODE.name) == "both" and "mass" in before:  # That mass is the second run's.
        replaced = [key for key in replaced if key != EMASS.name]
    return without(state, tuple(replaced))


def _with_what_emass_implies(state: dict[str, str], before: State) -> dict[str, str]:
    """Writes out the method and the mode of an emass, so that they stay when M takes its place."""
    if EMASS.name not in state:
        return state
    implied = {METHOD.name: state.get(METHOD.name, EMASS_METHOD), MODE.name: state.get(MODE.name, "uniform")}
    if EMASS.name in before and MODE.name not in before:
        implied[MODE.name] = "uniform"
    return state | implied


def _in_new_units(state: dict[str, str], before: State) -> dict[str, str]:
    """Returns the state with a molecule's numbers converted, if a change has given it other units."""
    model = model_of(state)
    if not model.built_in_mass:  # A typed matrix is read in whatever the units are.
        return state
    earlier_state = {key: text for key, text in {**state, **before}.items() if text}
    earlier = scenario_of(earlier_state)
    if earlier.definition is model:
        return state

    old_sizes = field_sizes(earlier.definition)
    new_sizes = field_sizes(model)
    changes = {SCALE.name: "physical", MODE.name: mode_of(earlier_state, earlier)}
    for key in state.keys() - before.keys():
        name, _, component = key.partition(".")
        if name in new_sizes and name in earlier.given:
            value = earlier.given[name][int(component) - 1] if component else earlier.given[name]
            changes[key] = rounded_text(value * old_sizes[name] / new_sizes[name], _CONVERTED_DIGITS)
    return without(state, ("window",)) | changes
