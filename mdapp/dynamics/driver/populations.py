"""The populations of the electronic states in both bases, from state vectors."""

from __future__ import annotations

import numpy as np

from mdapp.dynamics.driver import setup
from mdapp.dynamics.physics import layout
from mdapp.models.base import Array
from mdapp.scenario import Scenario


def populations_of(scenario: Scenario, records: Array, weights: Array | None = None) -> dict[str, Array]:
    """Each of shape (records, states). `weights` are those of a Draw, for each record.

    A molecule has no list of states. Its adiabatic populations are those of the ground state and of all
    the rest, and its diabatic ones each basis function's share of the electrons.
    """
    model, shape = scenario.definition, setup.shape_of(scenario)
    parts = records[:, shape.psi : shape.end].reshape(-1, 4, shape.occupied, shape.basis)
    squares = (parts[:, :2] ** 2).sum(axis=(1, 2))
    norms = squares.sum(axis=1, keepdims=True)
    if not model.has_matrix:
        pe = records[:, layout.ROW["pe"]]
        return {"adiabatic": np.column_stack([1 - pe, pe]), "diabatic": squares / norms}
    x = records[:, layout.PHASE :][:, : model.dimensions]
    states = model.eigenstates(x, scenario.parameters)[1]
    amplitudes = np.einsum("rik,ri->rk", states.conj(), parts[:, 0, 0] + 1j * parts[:, 1, 0])
    adiabatic, diabatic = (amplitudes.real**2 + amplitudes.imag**2) / norms, squares / norms
    if scenario.electrons.surface is None:
        return {"adiabatic": adiabatic, "diabatic": diabatic}
    # The active surface stands for the populations, and the amplitudes give the coherences.
    of_populations, of_coherences = (1.0, 1.0) if weights is None else weights[..., None]
    active = np.eye(shape.basis)[records[:, shape.own].astype(int)] * of_populations
    mixed = np.einsum("rik,rk->ri", states**2, active - of_coherences * adiabatic)
    return {"adiabatic": active, "diabatic": mixed + of_coherences * diabatic}
