"""The long pieces of work in an eigensolve are split up, or can be left by whoever waits for them."""

from contextlib import nullcontext

import numpy as np
import pytest
from scipy import sparse

from mdapp.quantum.states import eigensolver, factor_process
from mdapp.quantum.states.factor_process import factors_in_a_process

LEVELS = np.arange(1.0, 6.0)


def diagonal(shift):
    return sparse.csc_array(sparse.diags_array(LEVELS - shift))


def give_up():
    raise KeyboardInterrupt


def test_giving_up_ends_the_process_that_factorises(monkeypatch):
    monkeypatch.setattr(factor_process, "WAITING_SECONDS", 0)
    monkeypatch.setattr(factor_process._RemoteFactors, "_call", lambda self, *call: self._process.wait())
    with pytest.raises(KeyboardInterrupt), factors_in_a_process(give_up) as factors:
        factors.factorise(diagonal(0), 0)
    assert factors._process.returncode is not None


def test_the_process_answers_passes_errors_on_and_ends_with_its_caller():
    with factors_in_a_process(nullcontext) as factors:
        with pytest.raises(RuntimeError, match="singular"):
            factors.factorise(diagonal(2), 0)
        factors.factorise(diagonal(2.5), 0)
        assert factors.negative_pivots() == 2
        assert factors.solve(np.ones(5)) == pytest.approx(1 / (LEVELS - 2.5))
        factors._process.stdin.close()
        assert factors._process.wait() == 0
        factors._process.stdin = None


def test_without_an_interpreter_to_start_the_factors_are_made_here(monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "missing"))
    with factors_in_a_process(nullcontext) as factors:
        factors.factorise(diagonal(2.5), 0)
        assert factors.negative_pivots() == 2


@pytest.mark.parametrize("ceiling", [np.inf, 2.9])
@pytest.mark.parametrize("hop", [1, 1j])
def test_batches_find_the_same_eigenpairs_as_a_dense_solver(hop, ceiling, monkeypatch):
    monkeypatch.setattr(eigensolver, "_MOST_UNPAUSED_WORK", 8e3)
    chain = sparse.diags_array(
        [hop, 2, np.conj(hop)], offsets=[-1, 0, 1], shape=(60, 60), dtype=type(hop * 1.0)
    )
    matrix = sparse.csc_array(chain - 2.01 * sparse.eye_array(60))
    found = eigensolver.nearest_eigenpairs(
        matrix, shift=0, count=20, ceiling=ceiling - 2, dimensions=1, states=1, time_slice=nullcontext
    )
    levels = np.linalg.eigvalsh(matrix.toarray())
    expected = levels[np.argsort(abs(levels))[:20]]
    if np.isfinite(ceiling):
        expected = [*levels[levels < 0][-20:], *levels[(levels > 0) & (levels < ceiling - 2)]]
    assert np.sort(found.energies) == pytest.approx(np.sort(expected))
    assert matrix @ found.vectors == pytest.approx(found.vectors * found.energies, abs=1e-7)
