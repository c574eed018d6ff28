"""The long pieces of work in an eigensolve are split up, or can be left by whoever waits for them."""

import threading
from contextlib import nullcontext

import numpy as np
import pytest
from scipy import sparse

from mdapp.quantum.states import eigensolver, factors
from mdapp.quantum.states.factors import Factors

MATRIX = sparse.diags_array(np.arange(1.0, 6.0))


def give_up():
    raise KeyboardInterrupt


def test_waiting_ends_while_the_factorisation_goes_on_and_the_next_one_follows(monkeypatch):
    may_end = threading.Event()
    with monkeypatch.context() as patch:
        patch.setattr(factors, "_WAITING_SECONDS", 0)
        patch.setattr(Factors, "_factorise", lambda self: may_end.wait())
        with pytest.raises(KeyboardInterrupt), Factors(MATRIX, 0, 0).made_aside(give_up, exclusively=True):
            pass
        may_end.set()
    with Factors(MATRIX, 2.5, 0).made_aside(nullcontext, exclusively=True) as made:
        assert made.negative_pivots() == 2
        assert made.solve(np.ones(5)) == pytest.approx(1 / (np.arange(1, 6) - 2.5))


def test_a_failed_factorisation_is_raised_to_whoever_waits():
    singular = Factors(MATRIX, 2, 0)
    with pytest.raises(RuntimeError, match="singular"), singular.made_aside(nullcontext, exclusively=True):
        pass


@pytest.mark.parametrize("ceiling", [np.inf, 2.9])
@pytest.mark.parametrize("hop", [1, 1j])
def test_batches_find_the_same_eigenpairs_as_a_dense_solver(hop, ceiling, monkeypatch):
    monkeypatch.setattr(eigensolver, "_MOST_UNPAUSED_WORK", 8e3)
    chain = sparse.diags_array(
        [hop, 2, np.conj(hop)], offsets=[-1, 0, 1], shape=(60, 60), dtype=type(hop * 1.0)
    )
    matrix = sparse.csc_array(chain - 2.01 * sparse.eye_array(60))
    found = eigensolver.nearest_eigenpairs(
        matrix, shift=0, count=20, ceiling=ceiling - 2, dimensions=1, time_slice=nullcontext
    )
    levels = np.linalg.eigvalsh(matrix.toarray())
    expected = levels[np.argsort(abs(levels))[:20]]
    if np.isfinite(ceiling):
        expected = [*levels[levels < 0][-20:], *levels[(levels > 0) & (levels < ceiling - 2)]]
    assert np.sort(found.energies) == pytest.approx(np.sort(expected))
    assert matrix @ found.vectors == pytest.approx(found.vectors * found.energies, abs=1e-7)
