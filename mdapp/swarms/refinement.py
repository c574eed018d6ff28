"""Halves a swarm's step until a finer one gives the same populations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import Caution, Doubt, short
from mdapp.computation import Progress
from mdapp.inputs.errors import InputError
from mdapp.swarms.result import SolvedSwarm
from mdapp.swarms.run import SwarmRun

Finish = Callable[[SwarmRun, Progress | None], SolvedSwarm]

_MOST_HALVINGS = 7
# A population may move by this much, or by this share of its standard error if that is more.
_TOLERANCE = 1e-3
_SHARE_OF_ERROR = 0.5
_DEVIATIONS_BY_CHANCE = 3  # Members that part move it at random too, by up to so many standard deviations.
_PARTED = 0.1  # A member has parted from its twin at this share of the swarm's spread.
_MOST_LOST = 0.01  # The finer step may save this share of the members.


def refined(run: SwarmRun, finish: Finish, progress: Progress | None = None) -> SolvedSwarm:
    """Returns the first swarm that half its step confirms, or else the finest, with a caution.

    All have the same starts and random numbers, so they differ mainly by the error of their steps.
    """
    swarm = finish(run, _part_of(progress, 0))
    for halvings in range(1, _MOST_HALVINGS + 1):
        try:
            finer_run = SwarmRun(run.asked.replace(step=swarm.step / 2), run.members, run.samples)
        except InputError:  # This step would make too many.
            break
        finer = finish(finer_run, _part_of(progress, halvings))
        if _confirms(finer, swarm):
            swarm = _passed(swarm, finer)
            break
        swarm = finer
    if swarm.check is None:
        swarm = _failed(swarm)
    if progress:
        progress(1.0)
    return replace(swarm, scenario=run.asked)


def _part_of(progress: Progress | None, earlier_swarms: int) -> Progress | None:
    """Returns the progress of one swarm. No one knows how many follow, so each takes half of what is left."""
    if progress is None:
        return None
    left = 0.5**earlier_swarms
    return lambda share: progress(1 - left + share * left / 2)


def _confirms(finer: SolvedSwarm, swarm: SolvedSwarm) -> bool:
    """Returns whether the swarm keeps its energy, and has the finer one's populations at all times."""
    drifts = any(caution.code is Doubt.DRIFT for caution in swarm.cautions)
    if drifts or swarm.members < (1 - _MOST_LOST) * finer.members:
        return False
    scatter_if_parted = np.sqrt(_parted_share(swarm, finer) / swarm.members)[:, None]
    for name, mean in swarm.means.items():
        error = finer.errors[name]
        # Swarms that have parted altogether are independent samples, and differ by no more than those do.
        scatter = np.minimum(scatter_if_parted, np.hypot(error, swarm.errors[name]))
        allowed = np.maximum(_TOLERANCE, _SHARE_OF_ERROR * error) + _DEVIATIONS_BY_CHANCE * scatter
        if (np.abs(mean - finer.means[name]) > allowed).any():
            return False
    return True


def _parted_share(swarm: SolvedSwarm, finer: SolvedSwarm) -> Array:
    """Returns the share of the drawn members that chaos or another hop has parted, of shape (times,)."""
    if swarm.x.shape != finer.x.shape:  # Members were lost, so the others cannot be matched.
        return np.ones(len(swarm.x))
    spread = finer.x.std(axis=1, keepdims=True)
    is_apart = (np.abs(swarm.x - finer.x) > _PARTED * spread).any(axis=2)
    if swarm.scenario.solver.method.hops:
        is_apart |= swarm.surfaces != finer.surfaces
    return np.asarray(is_apart.mean(axis=1))


def _passed(swarm: SolvedSwarm, finer: SolvedSwarm) -> SolvedSwarm:
    change = max(float(np.abs(mean - finer.means[name]).max()) for name, mean in swarm.means.items())
    message = f"A step of {finer.step:.3g} gives the same result."
    check = {"passed": True, "finer_step": finer.step, "change": change, "message": message}
    return replace(swarm, check={"step": swarm.step, **check})


def _failed(swarm: SolvedSwarm) -> SolvedSwarm:
    message = (
        f"The step was refined to {short(swarm.step)}, and no finer one has confirmed the populations, "
        "so they may be wrong. Try a smaller step, with fewer members or a shorter run."
    )
    caution = Caution(code=Doubt.FINER_STEP, place="step", title="The step is not confirmed", text=message)
    check = {"step": swarm.step, "passed": False, "finer_step": None, "change": None, "message": message}
    return replace(swarm, check=check, cautions=(*swarm.cautions, caution))
