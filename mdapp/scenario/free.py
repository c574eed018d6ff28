"""The fields of a free molecule: what its `atoms` bring along, and what a change of them keeps."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mdapp.dynamics.physics.methods import METHODS
from mdapp.inputs.errors import Code, InputError
from mdapp.models import free_molecule, named_models
from mdapp.models.base import Model
from mdapp.models.free_molecule import USUAL_UNITS, FreeMolecule
from mdapp.models.units import UnitSystem
from mdapp.molecules.free.checks import check_distances, length_notes
from mdapp.molecules.free.reading import read, read_atoms
from mdapp.molecules.free.xyz import EXAMPLE, Reading
from mdapp.scenario.fields import METHOD, OF_ONE_MODEL, Fields, Numbers

_OF_THESE_PLACES = ("x0", "energy", "carried")
_OF_THESE_ATOMS = ("p0", "masses", "widths")


def library_molecule(name: object) -> FreeMolecule | None:
    """Returns the free molecule of this name, if there is one. The name need not be valid."""
    if not isinstance(name, str) or name.strip().lower() not in free_molecule.LIBRARY:
        return None
    model = named_models()[name.strip().lower()]
    return model if isinstance(model, FreeMolecule) else None


def with_atoms_read(fields: Mapping[str, Any]) -> tuple[dict[str, Any], tuple[str, ...]]:
    """Returns the fields with any charge, masses and momenta that the atoms bring, and notes on the rest.

    The kinds of unit that are not named stay a free molecule's usual ones.
    """
    completed = dict(fields)
    has_atoms = fields.get("atoms") is not None
    if not (has_atoms or library_molecule(fields.get("model"))):
        return completed, ()
    for name in ("x0", "p0"):
        if name in fields:
            completed[name] = _flat(fields[name])
    system = USUAL_UNITS
    if fields.get("units") is not None:
        completed["units"] = Fields.units.spec.parse_over(fields["units"], USUAL_UNITS)
        system = UnitSystem(**completed["units"])
    if not has_atoms:
        return completed, ()

    reading = read(fields["atoms"])
    completed["atoms"] = reading
    if reading.charge is not None and fields.get("charge") is None:
        completed["charge"] = reading.charge
    if reading.masses and fields.get("masses") is None:
        completed["masses"] = np.multiply(reading.masses, USUAL_UNITS.size("mass") / system.size("mass"))
    if reading.momenta and fields.get("p0") is None and fields.get("energy") is None:
        completed["p0"] = np.multiply(reading.momenta, USUAL_UNITS.momentum_size / system.momentum_size)
    return completed, reading.notes


def _flat(value: Any) -> Any:
    """Returns rows of x, y and z as one list, and any other value as it is."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple) and all(
        np.iterable(row) and not isinstance(row, str) for row in value
    ):
        return [number for row in value for number in row]
    return value


def own_molecule(given: Mapping[str, Any]) -> FreeMolecule:
    """Returns the model of the `atoms` that were given."""
    if "atoms" not in given:
        raise InputError("atoms", f"this model needs them, such as '{EXAMPLE}'", code=Code.MISSING)
    for rival, words in (("potential", "a potential"), ("curves", "curves")):
        if rival in given:
            problem = f"atoms and {words} each make a model; give only one of them"
            raise InputError("atoms", problem, code=Code.CONFLICT)
    name = given.get("model", free_molecule.NAME)
    if name != free_molecule.NAME:
        problem = f"are a model of their own, so leave out model '{name}'"
        raise InputError("atoms", problem, code=Code.CONFLICT)
    atoms = read(given["atoms"])
    return free_molecule.of_atoms(atoms.geometry, atoms.charge or 0)


def check_molecule_fields(model: Model, given: Mapping[str, Any]) -> None:
    """Refuses what only a free molecule has for any other model, and what a free molecule cannot do."""
    if not isinstance(model, FreeMolecule):
        for name in ("basis_set", "charge"):
            if name in given:
                problem = f"is for a free molecule, so give atoms too; {model.name} has no choice of it"
                raise InputError(name, problem, code=Code.CONFLICT)
        return
    method = METHODS[given.get("method", METHOD.default)]
    if method.hops:
        problem = (
            f"{method.name} hops between the states of a matrix potential, and a free molecule has orbitals; "
            "use born-oppenheimer, ehrenfest or car-parrinello"
        )
        raise InputError("method", problem, {"Use Ehrenfest": "ehrenfest"}, code=Code.CONFLICT)
    model.molecule  # noqa: B018 - Making it checks the atoms, the basis and the charge.
    if len(given.get("x0", ())) == model.dimensions:
        check_distances(model.geometry_at(np.array(given["x0"])), "x0")
    for name, usual in (("state", 0), ("basis", "adiabatic")):
        if given.get(name, usual) != usual:
            problem = "a free molecule starts in its Hartree-Fock ground state, so leave this out"
            raise InputError(name, problem, {f"Use {usual}": str(usual)}, code=Code.CONFLICT)


def molecule_notes(model: Model, given: Mapping[str, Any]) -> list[str]:
    """Returns notes on atoms that may not be what was meant."""
    if isinstance(model, FreeMolecule) and "x0" not in given:
        return length_notes(model.geometry)
    return []


def masses_of_coordinates(model: FreeMolecule, masses: Numbers) -> Numbers:
    """Returns a mass for each coordinate, from one for all atoms, for each atom, or for each coordinate."""
    if len(masses) in (1, len(model.symbols)):
        return tuple(np.repeat(masses, model.dimensions // len(masses)).tolist())
    if len(masses) != model.dimensions or not masses[::3] == masses[1::3] == masses[2::3]:
        problem = f"must have one number for each atom: {', '.join(model.labels)}"
        raise InputError("masses", problem[:200], code=Code.CONFLICT)
    return masses


def with_other_atoms(fields: Mapping[str, Any], atoms: object) -> dict[str, Any]:
    """Returns the fields that still hold for other atoms."""
    named = library_molecule(fields.get("model"))
    if not named and fields.get("atoms") is None:
        if all(fields.get(name) is None for name in ("model", "potential", "curves")):
            return dict(fields)  # They were waiting for these atoms.
        return {name: value for name, value in fields.items() if name not in ("model", *OF_ONE_MODEL)}
    old = named.geometry if named else read_atoms(fields["atoms"])
    new = read(atoms)
    obsolete = {"model", *_OF_THESE_PLACES}
    if new.geometry.symbols != old.symbols:
        obsolete.update(_OF_THESE_ATOMS)
    if new.charge is not None:
        obsolete.add("charge")
    if new.masses:
        obsolete.add("masses")
    if new.momenta:
        obsolete.add("p0")
    kept = {name: value for name, value in fields.items() if name not in obsolete}
    if named:
        return inherited_from(named, new) | kept
    return kept


def inherited_from(named: FreeMolecule, atoms: Reading) -> dict[str, Any]:
    """Returns the fields that edited atoms take over from a molecule of the library."""
    fields: dict[str, Any] = {"basis_set": named.basis_set}
    if atoms.charge is None and sorted(atoms.geometry.elements) == sorted(named.elements):
        fields["charge"] = named.charge
    return fields
