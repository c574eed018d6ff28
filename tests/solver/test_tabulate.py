"""A table is right or refused. The right values come from PySCF's own solvers."""

import dataclasses
import importlib.util
import re
from pathlib import Path

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.cli import main
from mdapp.cli.molecule import default_name
from mdapp.models import catalogue
from mdapp.models.molecule import Molecule
from mdapp.molecules import core_potentials
from mdapp.molecules.atoms import diatomic
from mdapp.molecules.hartree_fock import State, lowest_solution, nearest_solution
from mdapp.molecules.integrals import Integrals
from mdapp.molecules.recipes import SHIPPED
from mdapp.molecules.series import nodes, series_through
from mdapp.molecules.tables import Table, integrals_row
from mdapp.molecules.tabulate import tabulate

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not importlib.util.find_spec("pyscf"), reason="PySCF has no wheels here"),
]
RELEASED = Path(__file__).parents[1] / "release" / "v1" / "molecules" / "hehe-6-31g.npz"


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `mdapp molecule`, and gives the model or else the refusal."""
    monkeypatch.setenv("MDAPP_MOLECULE_DIR", str(tmp_path))

    def run(words):
        status = main(["molecule", *words.split()])
        out, error = capsys.readouterr()
        if status:
            assert (status, error.count("\n"), list(tmp_path.iterdir())) == (2, 1, [])
            return error
        return Molecule.from_file(tmp_path / f"{out.split()[-1]}.npz")

    return run


def solved(atoms, r, basis="sto-3g", **options):
    """PySCF's solution, after it has followed any real instability."""
    from pyscf import gto, scf

    places = list(zip(atoms.split(), [(0, 0, 0), (0, 0, r)], strict=True))
    field = scf.RHF(gto.M(atom=places, basis=basis, unit="bohr", verbose=0, **options))
    field.run(conv_tol=1e-12, max_cycle=200)
    for _ in range(5):
        orbitals, _, is_stable, _ = field.stability(return_status=True)
        if is_stable:
            break
        field.run(field.make_rdm1(orbitals, field.mo_occ))
    return field


def hessians(field):
    from pyscf import tdscf

    a, b = (part.reshape(part[0, 0].size, -1) for part in tdscf.rhf.get_ab(field))
    return a + b, a - b


def assert_right(model, atoms, places, **options):
    for r in places:
        field = solved(atoms, r, **options)
        real, imaginary = hessians(field)
        energy, excitation = model.table.ground_at(np.array(r))[:2]
        assert energy == pytest.approx(field.e_tot, abs=1e-7)
        assert min(np.linalg.eigvalsh(real)[0], np.linalg.eigvalsh(imaginary)[0]) > 0
        assert excitation == pytest.approx(np.linalg.eigvals(imaginary @ real).real.min() ** 0.5, abs=2e-5)
        repulsion, core, _ = model.table.operators(np.array(r))  # what the dynamics runs on
        density = model.table.density(np.array(r))
        fock = model.table.fock(np.array(r), density)
        assert np.sum((core + fock) * density) + repulsion == pytest.approx(field.e_tot, abs=1e-7)
    assert (model.cautions, model.level_names[2]) == ((), "lowest excitation")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("atoms", "basis", "ecp", "masses"),
    [
        ("Cl H", "lanl2dz", {"Cl": "lanl2dz"}, (34.968853, 1.007825)),
        ("Li H", "SBKJC", {"Li": "sbkjc"}, (7.016004, 1.007825)),
        ("H H", "ccecp-cc-pvdz", "ccecp", (1.007825, 1.007825)),
    ],
)
def test_a_basis_gets_its_core_potential(command, atoms, basis, ecp, masses):
    model = command(f"{atoms} --basis {basis} --range 1.5,4")
    assert_right(model, atoms, [2.0, 3.7], basis=basis, ecp=ecp)
    assert model.reduced_mass == pytest.approx(1822.8885 * np.prod(masses) / sum(masses))


@pytest.mark.parametrize(
    ("heavy", "basis", "ecp"),
    [
        ("I", "def2-svp", "def2-svp"),
        ("Li", "crenbl", "crenbl"),
        ("Na", "bfd-vdz", "bfd"),
        ("Br", "def2-svp", {}),
    ],
)
def test_other_families_of_core_potentials(heavy, basis, ecp):
    integrals = Integrals(diatomic(heavy, "H"), basis, 0)
    state = lowest_solution(integrals.at(3), integrals.occupied, 0)
    assert state.energy == pytest.approx(solved(f"{heavy} H", 3, basis, ecp=ecp).e_tot, abs=1e-7)


@pytest.mark.parametrize("words", ["Li H --basis gth-szv", "H H --basis gth-dzv", "Ag H --basis minao"])
def test_a_basis_whose_potential_cannot_be_loaded_is_refused(command, words):
    assert "needs a core potential" in command(words)


def test_a_valence_basis_is_found_out_whatever_its_name(command, monkeypatch):
    monkeypatch.setattr(core_potentials, "_FAMILIES", ())
    assert "needs a core potential" in command("F H --basis gth-szv")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("atoms", "charge", "flags"),
    [("N N", 0, ""), ("N N", 0, "--range 3,5"), ("Be Be", 0, ""), ("C H", 1, ""), ("O H", -1, "")],
)
def test_an_unstable_range_is_refused_and_the_one_named_is_right(command, atoms, charge, flags):
    words = f"{atoms} --charge {charge}"
    advice = re.search(r"unstable.*; (--range .*) works", command(f"{words} {flags}"))[1]
    model = command(f"{words} {advice}")
    low, high = model.table.limits
    assert_right(model, atoms, [(low + high) / 2, high], charge=charge)


def test_stretched_nitrogen_has_a_lower_solution_than_the_symmetric_one():
    integrals = Integrals(diatomic("N", "N"), "sto-3g", 0)
    assert lowest_solution(integrals.at(3.5), 7, 3).energy == pytest.approx(-107.118601, abs=1e-6)


def test_a_state_that_complex_orbitals_would_lower_is_refused(command):
    real, imaginary = (np.linalg.eigvalsh(each)[0] for each in hessians(solved("O O", 2.3)))
    assert imaginary < -0.01 < -1e-5 < real
    assert "no range" in command("O O --range 2,2.6 --start 2.3")


def test_the_lowest_excitation_may_be_to_a_pi_orbital_that_is_not_kept(command):
    model = command("B H")
    assert model.table.orbitals == 4
    assert_right(model, "B H", [1.1, 2.33, 4.9])


def test_any_basis_gives_a_default_name(command):
    assert command("H H --basis 6-31g(d,p)").name == "h2-6-31g-d-p"
    assert default_name("OH-", "6-31+G*") == "oh--6-31+gs"
    assert re.fullmatch(r"[a-z0-9+-]{40}", default_name("LiH", "a_(b)" * 12))


def unchecked(path, atoms, limits, basis="sto-3g"):
    """A table that follows one solution from the shortest bond, stable or not, with no record of checks."""
    integrals = Integrals(diatomic(*atoms.split()), basis, 0)
    everything, rows, ground, state = list(range(integrals.size)), [], [], None
    for r in nodes(*np.log(limits), 12):
        at = integrals.at(r)
        state = nearest_solution(
            State(at, state.occupied) if state else lowest_solution(at, integrals.occupied, 2)
        )
        real, imaginary = state.curvatures
        excitation = max(np.linalg.eigvals(imaginary @ real).real.min(), 0) ** 0.5
        rows.append(integrals_row(at, everything))
        ground.append([state.energy, excitation, *state.density[np.tril_indices(integrals.size)]])
    about = Table.load(RELEASED).about | {
        "atoms": diatomic(*atoms.split()),
        "basis": basis,
        "limits": limits,
        "x0": np.mean(limits),
        "orbitals": integrals.size,
        "occupied": integrals.occupied,
    }
    Table(about, series_through(rows), series_through(ground)[None], np.log(limits)).save(path)
    return Molecule.from_file(path)


def test_an_unchecked_table_says_what_is_wrong_with_it(tmp_path):
    path = tmp_path / "old.npz"
    sound = unchecked(path, "N N", (1.8, 2.3))
    assert (sound.cautions, sound.level_names[2]) == ((), "lowest excitation")  # it keeps its pi functions
    (caution,) = unchecked(path, "N N", (2, 3.5)).cautions
    assert "falls to zero" in caution
    (caution,) = unchecked(path, "Cl H", (2, 3), "LANL2DZ").cautions
    assert "core potential on Cl," in caution
    assert unchecked(path, "Li H", (2, 3), "lanl2dz").cautions == ()  # lithium keeps its core there


def test_released_tables_are_labelled_and_need_no_caution():
    models = [Molecule.from_file(RELEASED), *(catalogue()[name] for name in SHIPPED)]
    assert not any(model.cautions for model in models)
    assert [model.name for model in models if "π left out" in model.level_names[2]] == ["lih"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["h2", "heh+", "lih"])
def test_a_shipped_table_can_be_rebuilt(name):
    rebuilt, shipped, r = (
        tabulate(SHIPPED[name]),
        catalogue()[name].table,
        np.linspace(*SHIPPED[name].limits, 30),
    )
    assert rebuilt.integrals == pytest.approx(shipped.integrals, abs=1e-11)
    assert rebuilt.ground_at(r) == pytest.approx(shipped.ground_at(r), abs=1e-9)


def test_the_excitation_of_h4_is_resolved_where_two_states_cross():
    from pyscf import gto, scf

    recipe, shipped = SHIPPED["h4"], catalogue()["h4"].table
    rebuilt, places = tabulate(recipe), np.linspace(3, 3.8, 5)
    assert rebuilt.integrals == pytest.approx(shipped.integrals, abs=1e-11)
    assert rebuilt.density(places) == pytest.approx(shipped.density(places), abs=1e-9)
    for r in places:
        atoms = [(symbol, (0, y + r * dy, x + r * dx)) for symbol, x, y, dx, dy in recipe.atoms]
        real, imaginary = hessians(scf.RHF(gto.M(atom=atoms, unit="bohr", verbose=0)).run(conv_tol=1e-12))
        excitation = np.linalg.eigvals(imaginary @ real).real.min() ** 0.5
        assert rebuilt.ground_at(r)[1] == pytest.approx(excitation, abs=1e-6)


@pytest.mark.slow
def test_a_range_too_wide_for_the_series_is_refused(command):
    assert re.search(r"so wide.*--range 0.3,", command("He H --charge 1 --basis cc-pvdz --range 0.3,30"))


@pytest.mark.slow
def test_a_users_own_molecule(tmp_path, monkeypatch, visitor):
    from pyscf import gto, scf, tdscf

    monkeypatch.setenv("MDAPP_MOLECULE_DIR", str(tmp_path))
    (tmp_path / "broken.npz").write_bytes(b"not a table")
    assert main(["molecule", "f", "h", "--range", "1.2,3", "--start", "2"]) == 0
    result = simulate(Scenario(model="fh-sto-3g", t_end=0.5))
    field = scf.RHF(gto.M(atom="F 0 0 0; H 0 0 2", basis="sto-3g", unit="bohr", verbose=0)).run(
        conv_tol=1e-12
    )
    a, b = (part.reshape(5, 5) for part in tdscf.TDHF(field).get_ab())
    assert result.series("mu0")[0] == pytest.approx(field.e_tot, abs=1e-8)
    assert result.series("true_gap")[0] == pytest.approx(
        np.linalg.eigvals((a - b) @ (a + b)).real.min() ** 0.5, abs=1e-5
    )
    assert result.status == "completed"
    assert "FH (sto-3g)" in str(visitor.settle({"t_end": "1"})["sections"]["model"])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"charge": 1}, "odd number"),
        ({"basis": "cc-pvqz"}, "the limit is 12"),
        ({"basis": "nonsense"}, "no basis"),
        ({"x0": 99}, "range"),
    ],
)
def test_molecules_that_cannot_be_tabulated(changes, message):
    with pytest.raises(ValueError, match=message):
        tabulate(dataclasses.replace(SHIPPED["lih"], **changes))
