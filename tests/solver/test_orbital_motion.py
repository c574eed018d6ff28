"""The orbitals' motion in space, against PySCF's own orbitals, closed forms and the shifts of cp.x."""

import sys

import numpy as np
import pytest

from mdapp import Scenario, simulate
from mdapp.inputs.errors import Code, InputError
from mdapp.molecules.atoms import diatomic
from mdapp.molecules.overlaps import PyscfBasis, StoredBasis, basis_of
from mdapp.molecules.plane_waves import motion_along_table, motion_in_space
from mdapp.molecules.recipes import Recipe
from mdapp.molecules.tables import Table
from mdapp.molecules.tabulate import tabulate
from mdapp.runs.plane_waves import plane_wave_shift
from tests.support.server import ROOT

AMU = 1822.8884858
H, D, HE, LI = 1.007825, 2.014102, 4.002603, 7.016004
RELEASED_TABLE = ROOT / "tests" / "release" / "v1" / "molecules" / "hehe-6-31g.npz"


@pytest.fixture
def pyscf():
    return pytest.importorskip("pyscf")


def shipped(name):
    return Scenario(model=name).definition.table


def motion(table, r, reduced_mass=None):
    return motion_along_table(table, np.array([r]), reduced_mass or table.about["reduced_mass"])[0]


def on_a_grid(pyscf, table, r, masses):
    """Half the squared slope of the density matrix, from PySCF's own orbitals on a grid in space."""

    def solved(distance):
        places = np.array([(x + distance * dx, y + distance * dy, 0) for _, x, y, dx, dy in table.atoms])
        places -= np.average(places, axis=0, weights=masses)
        atoms = list(zip(table.symbols, places, strict=True))
        molecule = pyscf.gto.M(
            atom=atoms, basis=table.basis, charge=table.about["charge"], unit="bohr", verbose=0
        )
        return molecule, pyscf.scf.RHF(molecule).run(conv_tol=1e-13).mo_coeff[:, : table.occupied]

    ends = [solved(r - 0.005), solved(r + 0.005)]
    grid = pyscf.dft.Grids(ends[0][0]).build()
    before, after = (molecule.eval_gto("GTOval", grid.coords) @ orbitals for molecule, orbitals in ends)

    def product(left, right):
        return np.sum((left.T @ (grid.weights[:, None] * right)) ** 2)

    return (product(before, before) + product(after, after) - 2 * product(before, after)) / 2 / 0.01**2


@pytest.mark.parametrize(
    ("name", "r", "masses"),
    [
        ("h2", 1.38, [H, H]),
        ("heh+", 1.5, [HE, H]),
        ("lih", 2.9, [LI, H]),
        ("lih", 2.9, [LI, D]),
        ("h4", 1.5, [H] * 4),
    ],
)
def test_the_shipped_molecules_agree_with_orbitals_on_a_grid(pyscf, name, r, masses):
    reduced_mass = AMU / (1 / masses[0] + 1 / masses[1])
    expected = on_a_grid(pyscf, shipped(name), r, masses)
    assert motion(shipped(name), r, reduced_mass) == pytest.approx(expected, rel=1e-3)


def test_a_released_table_of_a_users_own_agrees_too(pyscf):
    table = Table.load(RELEASED_TABLE)
    assert motion(table, 2.5) == pytest.approx(on_a_grid(pyscf, table, 2.5, [HE, HE]), rel=1e-3)


def test_a_larger_basis_comes_closer_to_what_cp_x_gave(pyscf, monkeypatch):
    table = tabulate(Recipe("H₂", diatomic("H", "H"), basis="cc-pvdz", limits=(1.3, 1.5), x0=1.4))
    assert motion(table, 1.4) == pytest.approx(on_a_grid(pyscf, table, 1.4, [H, H]), rel=1e-3)
    from_cp_x = 0.0895  # LDA at 30 Ry, from its shifts at emass 100 to 800
    assert from_cp_x < motion(table, 1.4) < motion(shipped("h2"), 1.4) < 1.3 * from_cp_x

    monkeypatch.setitem(sys.modules, "pyscf", None)
    with pytest.raises(InputError, match="'cc-pvdz' needs PySCF") as error:
        motion(table, 1.4)
    assert error.value.code == Code.UNAVAILABLE


def test_small_bases_need_no_pyscf(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscf", None)
    assert motion(shipped("h2"), 1.38) == pytest.approx(0.113, abs=5e-4)
    for table in (shipped("heh+"), shipped("lih"), shipped("h4"), Table.load(RELEASED_TABLE)):
        assert np.all(motion_along_table(table, np.array(table.limits), table.about["reduced_mass"]) > 0)


@pytest.mark.parametrize(("angular_momentum", "factor"), [(0, 1), (1, 3)])
def test_a_gaussian_that_moves_along_its_axis_has_the_closed_form(angular_momentum, factor):
    basis = StoredBasis([[[angular_momentum, [0.7, 1.0]]]])
    last_function = np.eye(2 * angular_momentum + 1)[:, -1:]
    found = motion_in_space(basis.overlap, np.zeros((1, 3)), np.array([[0, 0, 1]]), lambda _: last_function)
    assert found == pytest.approx(factor * 0.7, rel=1e-5)


@pytest.mark.parametrize("name", ["STO-3G", "3-21g", "631g"])
def test_the_stored_bases_are_pyscfs(pyscf, name):
    symbols = ["Cl", "O", "Na", "H"]
    first, second = np.random.default_rng(1).normal(size=(2, 4, 3))
    stored = basis_of(symbols, name)
    theirs = PyscfBasis(symbols, name)
    assert isinstance(stored, StoredBasis)
    assert stored.overlap(first, second) == pytest.approx(theirs.overlap(first, second), abs=1e-12)
    assert stored.sigma_functions() == theirs.sigma_functions()


def estimate(**fields):
    return plane_wave_shift(simulate(Scenario(method="car-parrinello", **fields)))


@pytest.mark.parametrize(("emass", "of_cp_x"), [(100, -0.010), (400, -0.038), (800, -0.076)])
def test_the_estimate_for_hydrogen_is_near_the_shift_of_cp_x(emass, of_cp_x):
    shift = estimate(model="h2", x0=[1.45], emass=emass, t_end=20).shift
    assert shift == pytest.approx(-emass * 0.113 / 918.576, rel=0.01)
    assert 1 < shift / of_cp_x < 1.35  # The small basis exaggerates the motion.


def test_the_estimate_follows_the_isotope_and_not_the_units():
    light = estimate(model="h2", x0=[1.45], emass=400, t_end=20).shift
    units = {"length": "angstrom", "time": "fs", "mass": "amu", "energy": "eV"}
    heavy = estimate(model="h2", x0=[1.45 * 0.529177], emass=400, t_end=20, masses=[D / 2], units=units).shift
    assert heavy == pytest.approx(light * H / D, rel=0.02)


def test_a_run_without_an_estimate_says_why():
    assert estimate(model="h2", mass_rule="adaptive", t_end=0.1) == (
        None,
        "The plane-wave estimate is for Car-Parrinello with a uniform emass.",
    )
    assert "matrix model has no orbitals" in estimate(model="tully-1", emass=10).why_not
