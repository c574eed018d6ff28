"""An edit retires the kernels and the cached results that were made before it."""

import shutil
from dataclasses import replace

import pytest

from mdapp import Scenario, sources
from mdapp.dynamics.compiler import entry_points, tapes
from mdapp.execution import keys

IN_KERNELS = [
    "dynamics/physics/mass.py",
    "dynamics/compiler/lanes.py",
    "dynamics/physics/new/deep/part.py",
    "levels.py",
    "molecules/kernel_tables.py",
]
IN_RESULTS_ONLY = [
    "runs/run.py",
    "formulas/parser.py",
    "models/photochemistry.py",
    "molecules/tabulate.py",
    "studies/sweeps.py",
    "new/folder/part.py",
]


@pytest.fixture
def changes_after_editing(monkeypatch, tmp_path):
    """Whether the kernels' folder changes, and whether a run's key does."""
    package = shutil.copytree(sources.PACKAGE, tmp_path / "mdapp", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(sources, "PACKAGE", package)
    monkeypatch.setattr(keys, "solver_version", keys.solver_version.__wrapped__)
    monkeypatch.setenv("MDAPP_KERNEL_DIR", str(tmp_path))

    def edit(name):
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        with (package / name).open("a") as file:
            file.write("#")
        return entry_points.kernel_directory.__wrapped__(), keys.run_key(Scenario())

    return lambda name: [before != after for before, after in zip(edit(name), edit(name), strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("name", IN_KERNELS)
def test_an_edit_to_any_part_of_a_kernel_retires_kernels_and_results(changes_after_editing, name):
    assert changes_after_editing(name) == [True, True]


@pytest.mark.slow
@pytest.mark.parametrize("name", IN_RESULTS_ONLY)
def test_an_edit_to_other_numerical_code_retires_results_only(changes_after_editing, name):
    assert changes_after_editing(name) == [False, True]


@pytest.mark.parametrize("name", ["web/app.py", "views/labels.py"])
def test_an_edit_to_a_page_or_a_view_retires_nothing(changes_after_editing, name):
    assert changes_after_editing(name) == [False, False]


def test_an_edit_to_a_formula_that_is_compiled_in_retires_the_kernels(monkeypatch, tmp_path):
    monkeypatch.setenv("MDAPP_KERNEL_DIR", str(tmp_path))
    first, *others = tapes.COMPILED_MODELS
    (corner, coupling), lower_row = first.matrix

    def directory_with(model):
        monkeypatch.setattr(tapes, "COMPILED_MODELS", [model, *others])
        return entry_points.kernel_directory.__wrapped__()

    before = directory_with(first)
    assert directory_with(replace(first, title="Another title")) == before
    assert directory_with(replace(first, matrix=((f"sin({corner})", coupling), lower_row))) != before
