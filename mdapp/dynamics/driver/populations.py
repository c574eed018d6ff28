"""The populations of the electronic states in both bases."""

from __future__ import annotations

from typing import Any

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver import setup
from mdapp.dynamics.physics import layout
from mdapp.scenario import Scenario


def populations_of(scenario: Scenario, rows: Any, weights: Array | None = None) -> dict[str, Array]:
    """Each of shape (states, ...). `rows[k]` holds row k of any number of state vectors.

    `weights` are those of a Draw. A molecule has no list of states: its adiabatic populations are those of
    the ground state and of all the rest, and its diabatic ones each basis function's share of the electrons.
    """
    model, shape = scenario.definition, setup.shape_of(scenario)
    parts = np.array([rows[shape.psi + k] for k in range(2 * shape.occupied * shape.basis)])
    parts = parts.reshape(-1, shape.basis, *parts.shape[1:])  # the real and imaginary part of each orbital
    squares = (parts * parts).sum(axis=0)
    norms = squares.sum(axis=0)
    if not model.has_matrix:
        pe = rows[layout.ROW["pe"]]
        return {"adiabatic": np.array([1 - pe, pe]), "diabatic": squares / norms}
    x = np.stack([rows[layout.PHASE + k] for k in range(model.dimensions)], axis=-1)
    # With the states first, since NumPy is slow along short last axes.
    states = np.ascontiguousarray(np.moveaxis(model.eigenstates(x, scenario.parameters)[1], (-2, -1), (0, 1)))
    amplitudes = (states.conj() * (parts[0] + 1j * parts[1])[:, None]).sum(axis=0)
    adiabatic, diabatic = (amplitudes.real**2 + amplitudes.imag**2) / norms, squares / norms
    if scenario.electrons.surface is None:
        return {"adiabatic": adiabatic, "diabatic": diabatic}
    # The active surface stands for the populations, and the amplitudes give the coherences.
    of_populations, of_coherences = (1.0, 1.0) if weights is None else weights
    active = np.equal.outer(np.arange(shape.basis), rows[shape.own]) * of_populations
    mixed = (states**2 * (active - of_coherences * adiabatic)).sum(axis=1)
    return {"adiabatic": active, "diabatic": mixed + of_coherences * diabatic}
