"""The frames that the browser plays by itself."""

from __future__ import annotations

import numpy as np

from mdapp.arrays import Array
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.setup import top_speeds
from mdapp.models.potential import Potential
from mdapp.views.base import packed, quantised
from mdapp.views.maps import places
from mdapp.views.scene import Drawn, Scene
from mdapp.views.wrapping import broken_at_seams
from mdapp.web.contract import Frames, Playback


def _electrons(result: SolvedRun) -> tuple[Array, Array]:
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
    result, scenario = run.result, run.result.scenario
    state, ground = _electrons(result)
    (x, y), rows = broken_at_seams(*places(scene, run))
    has_seams = len(rows) > len(result.t)
    pack = packed if has_seams else quantised  # whole numbers cannot hold a gap

    def at_rows(values: Array) -> Array:
        return np.interp(rows, np.arange(len(values)), values) if has_seams else values

    # In units of its own, a real system's M would only confuse.
    is_real = scenario.definition.system and scenario.regime.has_physical_mass
    has_mass = scenario.solver.method.has_mass and not is_real
    return {
        "label": run.label,
        "ink": run.ink,
        "smooth": int(np.searchsorted(rows, result.smooth_records - 1, "right")),
        "t": packed((at_rows(result.t) - scene.start) * scene.time_scale),
        "x": pack(x),
        "y": pack(y),
        "logPe": quantised(at_rows(np.log10(np.maximum(result.pe, 1e-20)))),
        "logMass": quantised(at_rows(np.log10(result.mass))) if has_mass else None,
        "state": [quantised(at_rows(part), "u1") for part in state],
        "ground": [quantised(at_rows(part), "u1") for part in ground],
    }


def playback(scene: Scene) -> Playback:
    model, region = scene.scenario.definition, scene.scenario.region
    crossing_time = np.ptp(region.box[0]) / top_speeds(scene.scenario)[0]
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
