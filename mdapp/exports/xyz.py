"""A molecule's run as an extended xyz file, which ASE, OVITO and VMD read.

Lengths are in ångström, energies in eV, masses in u and momenta in √(u eV), as ASE has them. Times are in fs.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.exports.files import SERIES_SUFFIXES
from mdapp.inputs.errors import Code, InputError
from mdapp.models.base import Model
from mdapp.models.free_molecule import USUAL_UNITS, FreeMolecule
from mdapp.models.units import UNITS
from mdapp.molecules.free.xyz import ASE_TIMES_PER_FS, XYZ_SUFFIXES
from mdapp.molecules.isotopes import masses_of, slopes_about_centre
from mdapp.runs.result import SolvedRun
from mdapp.scenario.conversion import unit_factors
from mdapp.version import __version__

_PROPERTIES = "Properties=species:S:1:pos:R:3:masses:R:1:momenta:R:3"


class _Motion(NamedTuple):
    elements: list[str]
    masses: Array  # in u, shape (atoms,)
    positions: Array  # in ångström, shape (records, atoms, 3)
    momenta: Array  # in u Å/fs, of the same shape


def has_atoms(model: Model) -> bool:
    """Returns whether a run of this model has atoms in space."""
    return model.is_free_molecule or bool(model.atoms)


def series_suffixes(model: Model) -> tuple[str, ...]:
    """Returns the suffixes of the files that can hold a run of this model."""
    return (*SERIES_SUFFIXES, *XYZ_SUFFIXES) if has_atoms(model) else SERIES_SUFFIXES


def xyz_text(result: SolvedRun) -> str:
    """Returns a frame for each record. Its `energy` is the potential energy, that of the electrons."""
    scenario = result.scenario
    model = scenario.definition
    if not has_atoms(model):
        raise InputError("model", f"{model.name} has no atoms to write as xyz", code=Code.CONFLICT)
    factors = unit_factors(scenario, USUAL_UNITS)
    motion = _free_motion(result, model) if isinstance(model, FreeMolecule) else _tabulated_motion(result)
    momenta = motion.momenta / ASE_TIMES_PER_FS
    electronvolts = factors["energy"] / UNITS["energy"]["eV"].size
    kinetic = (momenta**2).sum(axis=2) @ (0.5 / motion.masses)
    potential = electronvolts * result.series("mu0")
    series = {
        "time": factors["t_end"] * result.t,
        "energy": potential,
        "kinetic_energy": kinetic,
        "total_energy": potential + kinetic,
        "ground_energy": electronvolts * result.series("lambda0"),
        "excitation": result.pe,
    }
    if scenario.solver.method.has_fictitious_energy:
        series["fictitious_energy"] = electronvolts * result.series("fictitious")
    constants = f'time_unit=fs method={scenario.method} pbc="F F F" mdapp={__version__}'
    if isinstance(model, FreeMolecule):
        constants += f' charge={model.charge} basis_set="{model.basis_set}"'

    lines = []
    for record in range(len(result.t)):
        numbers = " ".join(f"{name}={float(values[record])!r}" for name, values in series.items())
        lines += [str(len(motion.elements)), f"{_PROPERTIES} {numbers} {constants}"]
        rows = np.column_stack([motion.positions[record], motion.masses, momenta[record]])
        for element, row in zip(motion.elements, rows.tolist(), strict=True):
            lines.append(f"{element:<2} " + " ".join(f"{number:z15.10f}" for number in row))
    return "\n".join(lines) + "\n"


def _free_motion(result: SolvedRun, model: FreeMolecule) -> _Motion:
    factors = unit_factors(result.scenario, USUAL_UNITS)
    shape = (len(result.t), -1, 3)
    return _Motion(
        elements=list(model.elements),
        masses=factors["masses"] * np.array(result.scenario.masses)[::3],
        positions=factors["x0"] * result.x.reshape(shape),
        momenta=factors["p0"] * result.p.reshape(shape),
    )


def _tabulated_motion(result: SolvedRun) -> _Motion:
    """Places the atoms in the plane z = 0, with their centre of mass at rest."""
    scenario = result.scenario
    atoms = scenario.definition.atoms
    assert scenario.physical_mass
    factors = unit_factors(scenario, USUAL_UNITS)
    masses = masses_of(atoms, scenario.physical_mass)
    slopes = np.pad(slopes_about_centre(atoms, masses), [(0, 0), (0, 1)])
    origins = np.array([(x, y, 0) for _, x, y, _, _ in atoms])
    speeds = factors["x0"] / factors["t_end"] * result.velocity
    return _Motion(
        elements=[symbol for symbol, *_ in atoms],
        masses=masses,
        positions=factors["x0"] * (origins + result.x[:, :, None] * slopes),
        momenta=speeds[:, :, None] * masses[:, None] * slopes,
    )
