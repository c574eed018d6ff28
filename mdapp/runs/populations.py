"""The populations of the electronic states in both bases."""

from __future__ import annotations

from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.landscape.frames import are_within
from mdapp.levels import CLOSE_LEVELS
from mdapp.runs import setup
from mdapp.runs.close_populations import CloseRecords
from mdapp.scenario import Scenario


def populations_of(
    scenario: Scenario, rows: Any, weights: Array | None = None, *, of_wave: bool = False
) -> dict[str, Array]:
    """Returns the adiabatic and the diabatic populations, each of shape (states, ...).

    `rows[k]` holds row k of any number of state vectors, and `weights` are those of a Draw. A run that moves
    on a surface counts that surface, unless the populations `of_wave` are asked for.

    A molecule has no list of states. Its adiabatic populations are those of the ground state and of all the
    rest, and its diabatic ones are each basis function's share of the electrons.
    """
    model = scenario.definition
    shape = setup.shape_of(scenario)
    parts = np.array([rows[row] for row in range(shape.psi, shape.psi_dot)])
    # The first axis then runs over the real and the imaginary part of each orbital.
    parts = parts.reshape(-1, shape.basis, *parts.shape[1:])
    squares = (parts * parts).sum(axis=0)
    norms = squares.sum(axis=0)
    diabatic = squares / norms
    if not model.has_matrix:
        pe = rows[layout.ROW["pe"]]
        return {"adiabatic": np.array([1 - pe, pe]), "diabatic": diabatic}

    x = np.stack([rows[layout.PHASE + k] for k in range(model.dimensions)], axis=-1)
    levels, eigenstates = model.eigenstates(x, scenario.parameters)
    # The matrices' axes go first, since NumPy is slow along short last axes.
    states = np.ascontiguousarray(np.moveaxis(eigenstates, (-2, -1), (0, 1)))
    psi = parts[0] + 1j * parts[1]
    amplitudes = (states.conj() * psi[:, None]).sum(axis=0)
    adiabatic = (amplitudes.real**2 + amplitudes.imag**2) / norms

    counts_surface = scenario.electrons.surface is not None and not of_wave
    if counts_surface:
        surface = rows[setup.named_rows(scenario)["surface"]]
        adiabatic, diabatic = _on_surface(states, adiabatic, diabatic, surface, weights)

    # Where levels are close, the eigen-solve is no guide.
    is_close = np.asarray(are_within(CLOSE_LEVELS, model, levels).any(axis=-1))
    if is_close.any():
        close = CloseRecords(scenario, rows, is_close, levels, eigenstates, psi / np.sqrt(norms))
        if counts_surface:
            adiabatic[..., is_close], diabatic[..., is_close] = close.on_surface(weights)
        else:
            adiabatic[..., is_close] = close.of_wave()
    return {"adiabatic": adiabatic, "diabatic": diabatic}


def _on_surface(
    states: Array, adiabatic: Array, diabatic: Array, surface: Array, weights: Array | None
) -> tuple[Array, Array]:
    """Returns both populations of runs that move on a surface, given those of their waves.

    The active surface stands for the populations, and the amplitudes give the coherences.
    """
    population_weights, coherence_weights = (1.0, 1.0) if weights is None else weights
    active = np.equal.outer(np.arange(len(states)), surface) * population_weights
    # This swaps the amplitudes' own adiabatic populations for the active surface, in the diabatic basis.
    correction = (states**2 * (active - coherence_weights * adiabatic)).sum(axis=1)
    return active, correction + coherence_weights * diabatic
