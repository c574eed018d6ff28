"""The frames that the browser plays by itself."""

from __future__ import annotations

import numpy as np

from mdapp.dynamics.driver.result import Result
from mdapp.models.base import Array
from mdapp.models.potential import Potential
from mdapp.web.contract import Frames, Playback
from mdapp.web.panels.base import packed, quantised
from mdapp.web.panels.maps import height
from mdapp.web.panels.scene import Drawn, Scene


def _electrons(result: Result) -> tuple[Array, Array]:
    """The state and the ground state, each (numbers, records).

    Two states give the Bloch vector in the plane of V; more give the population of each basis state.
    """
    model, parameters, psi = result.scenario.definition, result.scenario.parameters, result.psi
    populations = (psi.real**2 + psi.imag**2).sum(axis=1).T
    if not model.is_two_state:
        return populations, model.ground_populations(result.x, parameters)
    assert isinstance(model, Potential)
    v = model.values(result.x, parameters)
    field = np.array([v[:, 0, 1], (v[:, 0, 0] - v[:, 1, 1]) / 2])
    state = np.array([2 * (psi[:, 0, 0].conj() * psi[:, 0, 1]).real, populations[0] - populations[1]])
    return state, -field / np.maximum(np.sqrt(field[0] ** 2 + field[1] ** 2), 1e-300)


def _frames(run: Drawn, scene: Scene) -> Frames:
    result = run.result
    state, ground = _electrons(result)
    return {
        "label": run.label,
        "ink": run.ink,
        "smooth": result.smooth_records,
        "t": packed((result.t - scene.start) * scene.time_scale),
        "x": quantised(result.x[:, 0]),
        "y": quantised(height(run)),
        "logPe": quantised(np.log10(np.maximum(result.pe, 1e-20))),
        "logMass": quantised(np.log10(result.mass)) if result.scenario.solver.method.has_mass else None,
        "state": [quantised(part, "u1") for part in state],
        "ground": [quantised(part, "u1") for part in ground],
    }


def playback(scene: Scene) -> Playback:
    model, region = scene.scenario.definition, scene.scenario.region
    crossing_time = np.ptp(region.box[0]) / max(region.speeds.max(), 1e-9)
    return {
        "start": scene.start * scene.time_scale,
        "stop": scene.stop * scene.time_scale,
        "scale": scene.time_scale,
        "unit": model.units.time,
        "pace": min(crossing_time / 2, (scene.stop - scene.start) / 6) * scene.time_scale,  # per second
        "map": "map",
        "dial": model.is_two_state,
        "atoms": list(model.atoms) or None,
        "reach": region.box[0].tolist(),
        "runs": [_frames(run, scene) for run in scene.live],
    }
