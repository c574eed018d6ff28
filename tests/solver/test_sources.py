"""An edit retires the kernels and the cached results that were made before it."""

import shutil

import pytest

from mdapp import Scenario, sources
from mdapp.dynamics.compiler import entry_points
from mdapp.execution import executors

IN_KERNELS = [
    "models/conical.py",
    "dynamics/physics/mass.py",
    "dynamics/compiler/lanes.py",
    "formulas/graph.py",
]
IN_NEW_FOLDERS = ["dynamics/physics/new/deep/part.py", "models/new/part.py", "formulas/new/part.py"]


@pytest.fixture
def changes_after_editing(monkeypatch, tmp_path):
    """Whether the kernels' folder changes, and whether a run's key does."""
    package = shutil.copytree(sources.PACKAGE, tmp_path / "mdapp", ignore=shutil.ignore_patterns("*.pyc"))
    monkeypatch.setattr(sources, "PACKAGE", package)
    monkeypatch.setattr(executors, "solver_version", executors.solver_version.__wrapped__)
    monkeypatch.setenv("MDAPP_KERNEL_DIR", str(tmp_path))

    def edit(name):
        (package / name).parent.mkdir(parents=True, exist_ok=True)
        with (package / name).open("a") as file:
            file.write("#")
        return entry_points.kernel_directory.__wrapped__(), executors.run_key(Scenario())

    return lambda name: [before != after for before, after in zip(edit(name), edit(name), strict=True)]


@pytest.mark.slow
@pytest.mark.parametrize("name", IN_KERNELS + IN_NEW_FOLDERS)
def test_an_edit_to_any_part_of_a_kernel_retires_kernels_and_results(changes_after_editing, name):
    assert changes_after_editing(name) == [True, True]


@pytest.mark.parametrize("name", ["dynamics/driver/run.py", "studies/paper/claims.py", "new/folder/part.py"])
def test_an_edit_to_other_numerical_code_retires_results_only(changes_after_editing, name):
    assert changes_after_editing(name) == [False, True]


def test_an_edit_to_a_page_retires_nothing(changes_after_editing):
    assert changes_after_editing("web/pages/explorer.py") == [False, False]
