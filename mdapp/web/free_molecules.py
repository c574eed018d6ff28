"""Finds the free molecules that a request is about, and has it answered in their own process."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, TypeVar, TypeVarTuple

from mdapp.inputs.errors import Code, InputError
from mdapp.models import free_molecule
from mdapp.molecules.basis_sets import has_pyscf
from mdapp.scenario.fields import Fields, Numbers, model_choice
from mdapp.scenario.free import library_molecule, with_atoms_read
from mdapp.scenario.given import parsed
from mdapp.scenario.links.model import model_of
from mdapp.scenario.links.query import State, read
from mdapp.scenario.links.references import TEXTS, references_in
from mdapp.scenario.model import chosen_model
from mdapp.service.computations import Computations
from mdapp.service.service import Service
from mdapp.service.settings import Settings

ATOMS_KEY = Fields.atoms.spec.name
_TURNED_OFF = "free molecules are turned off on this server; run mdapp on your own computer for them"

_Arguments = TypeVarTuple("_Arguments")
_Value = TypeVar("_Value")


def names_a_molecule(keys: Mapping[str, Any]) -> bool:
    """Returns whether the keys of a state, or the fields of a file, ask for a free molecule, valid or not."""
    if keys.get(ATOMS_KEY) is not None:
        return True
    if "model" not in keys:
        return False
    with suppress(InputError):
        if model_choice().parse(keys["model"]) == free_molecule.NAME:
            return True
    return library_molecule(keys["model"]) is not None


def molecule_of(state: State) -> free_molecule.FreeMolecule:
    """Returns the model of a state that names a free molecule. That needs no PySCF."""
    model = model_of(state)
    assert isinstance(model, free_molecule.FreeMolecule)
    return model


def are_offered(settings: Settings) -> bool:
    """Returns whether this server solves free molecules."""
    return settings.max_basis_functions > 0 and has_pyscf()


def answered(
    function: Callable[[Service, *_Arguments], _Value],
    service: Service,
    *arguments: *_Arguments,
    has_molecule: bool,
    state: State | None = None,
) -> _Value:
    """Calls the function: with this service, or with that of the process for free molecules.

    The tables that `state` refers to go along to that process.
    """
    if has_molecule and are_offered(service.settings):
        tables = [text for text in map(TEXTS.get, references_in(state or {})) if text]
        value: _Value = service.molecule_process.call(_with_tables, tables, function, *arguments)
        return value
    return function(service, *arguments)


def _with_tables(
    service: Service, tables: list[str], function: Callable[..., _Value], *arguments: Any
) -> _Value:
    for text in tables:
        TEXTS.remember(text)
    return function(service, *arguments)


def refuse_if_turned_off(key: str, settings: Settings) -> None:
    if settings.max_basis_functions == 0:
        raise InputError(key, _TURNED_OFF, code=Code.UNAVAILABLE)


def prepare(state: State, computations: Computations) -> None:
    """Admits the free molecule that a state names and solves its start, without holding up other pages."""
    own_key = ATOMS_KEY if ATOMS_KEY in state else "model"
    refuse_if_turned_off(own_key, computations.settings)
    model = molecule_of(state)
    try:
        computations.prepare(model, _start_of(model, read(state, Fields.x0.spec)))
    except InputError as error:
        if error.field == ATOMS_KEY and error.code is Code.UNAVAILABLE:  # PySCF is missing.
            raise error.at(own_key) from None
        raise


def prepare_fields(fields: Mapping[str, Any], computations: Computations) -> None:
    """Does the same for the free molecule in the fields of a file."""
    given = parsed(with_atoms_read(fields)[0])
    model = chosen_model(given)
    assert isinstance(model, free_molecule.FreeMolecule)
    computations.prepare(model, _start_of(model, given.get("x0")))


def _start_of(model: free_molecule.FreeMolecule, x0: Numbers | None) -> Numbers:
    """Returns the start to solve. Making the Scenario reports an `x0` of the wrong length."""
    return x0 if x0 and len(x0) == model.dimensions else model.x0
