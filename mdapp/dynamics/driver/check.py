"""Checks a result by solving again with finer steps, and refines a step until it passes."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from mdapp.arrays import Array
from mdapp.cautions import short
from mdapp.dynamics.driver import setup
from mdapp.dynamics.driver.doubts.remedies import step_remedy
from mdapp.dynamics.driver.result import SolvedRun
from mdapp.dynamics.driver.run import Finish, Run
from mdapp.dynamics.physics import layout
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario
from mdapp.scenario.fields import SMALLEST_STEP, STEP_BUDGET
from mdapp.scenario.steps import suitable_step

CHECKED_SAMPLES = 1000  # of the run that is checked
_CHECKPOINTS = 100
CHAOTIC_GROWTH = 1e4  # regular motion parts neighbours about as fast as t
_MORE_HALVINGS = 4  # after the first, until two runs agree
_AUTO_ROUNDS = 6
# As shares of the tolerance: a difference that settles the matter, and one that is warned of.
_SETTLED, _TOO_FAR = 0.25, 0.75
_NUDGE = 1e-8  # of the path's extent
_EXPLAINED = 0.05  # chaos explains a parting that comes after this share of the nudged run's


@dataclass(frozen=True)
class Check:
    """`summary()["check"]`; docs/reference.md explains the keys. The differences are to the finest run."""

    passed: bool
    step: float
    finer_step: float
    x: float
    p: float
    final_pe: float
    mean_pe: float
    averages: dict[str, float]
    finer_mean_pe: float
    chaotic: bool
    trusted_until: float
    advised_step: float | None
    message: str


class _Gap(NamedTuple):
    """How far two runs lie apart, as shares of the tolerance."""

    at_end: dict[str, float]  # by a phrase that says what moved
    along: Array  # at each checkpoint

    @property
    def worst(self) -> float:
        return max(self.at_end.values())

    @property
    def is_settled(self) -> bool:
        """Close all the way, since two wrong runs may meet at the end by chance."""
        return bool(max(self.worst, self.along.max()) <= _SETTLED)


class _Comparison:
    """Solves variants of a run, and records each at the same times as that run."""

    def __init__(self, coarse: SolvedRun, finish: Finish) -> None:
        self._coarse, self._finish = coarse, finish
        late = np.searchsorted(coarse.t, np.linspace(0, coarse.t[-1], _CHECKPOINTS)[1:-1])
        early = np.searchsorted(coarse.t, coarse.t[-1] * np.geomspace(1e-4, 0.1, _CHECKPOINTS // 2))
        self.times = np.unique(np.append(coarse.t[np.append(early, late)], coarse.t[-1]))
        self.extent = float(np.ptp(coarse.x, axis=0).max())

    def solved(self, step: float, nudge: float = 0.0) -> SolvedRun:
        scenario = self._coarse.scenario
        budget = min(1.5 * setup.step_budget(scenario) * scenario.step / step + 1, STEP_BUDGET.limits[1])
        run = Run(scenario.replace(step=step, max_steps=int(budget)), 1)
        run.state[layout.PHASE] += nudge
        run.record_after(self.times)
        return self._finish(run)

    def _path(self, result: SolvedRun) -> tuple[Array, Array]:
        """X and the running mean of p_E at the checkpoints. A record may lie up to a step later."""
        rows = np.minimum(np.searchsorted(result.t, self.times), len(result.t) - 1)
        late = result.t[rows] - self.times
        integral = (
            result.records[rows, layout.ROW["pe_integral"]] * result.scenario.scales.time
            - late * result.pe[rows]
        )
        return result.x[rows] - late[:, None] * result.velocity[rows], integral / self.times

    def gap(self, first: SolvedRun, second: SolvedRun) -> _Gap:
        a, b = first.summary(), second.summary()
        length = min(0.1, 0.05 * self.extent) + 1e-12 * (1 + np.abs(first.x[0]).max())
        (x, mean), (other_x, other_mean) = self._path(first), self._path(second)
        distance = np.linalg.norm(x - other_x, axis=1)
        along = np.maximum(distance / length, np.abs(mean - other_mean) / _pe_tolerance(mean, other_mean))
        at_end = {f"the final position by {short(distance[-1])}": distance[-1] / length}
        for name, key in (("the final p_E", "final_pe"), ("mean p_E", "mean_pe")):
            at_end[f"{name} from {short(a[key])} to {short(b[key])}"] = abs(a[key] - b[key]) / _pe_tolerance(
                a[key], b[key]
            )
        # Methods are compared by how small mean p_E is, so its order of magnitude matters too.
        ratio = abs(math.log((a["mean_pe"] + 1e-12) / (b["mean_pe"] + 1e-12)))
        at_end[f"mean p_E by a factor {short(math.exp(ratio))}"] = ratio / math.log(4)
        scenario = first.scenario
        ranges = np.ptp(scenario.definition.observe(self._coarse.x, scenario.parameters), axis=1)
        for (name, value), other, size in zip(
            a["averages"].items(), b["averages"].values(), ranges, strict=True
        ):
            tolerance = 0.05 * size + 1e-9 * abs(value) + 1e-300
            at_end[f"the average of {name} from {value:.3g} to {other:.3g}"] = abs(value - other) / tolerance
        for basis, shares in a["populations"].items() if scenario.electrons.is_excited else ():
            moved = np.abs(np.subtract(shares, b["populations"][basis])).max()
            at_end[f"a final {basis} population by {short(moved)}"] = moved / _pe_tolerance(0, 0)
        if a["status"] != b["status"]:
            at_end = {f"the outcome from {a['status']} to {b['status']}": math.inf}
        return _Gap(at_end, along)

    def parting_time(self, gap: _Gap) -> float:
        """The last checkpoint before the runs first lie too far apart."""
        apart = np.flatnonzero(gap.along > _TOO_FAR)
        return float(np.append(0, self.times)[apart[0] if len(apart) else -1])


def _pe_tolerance(first: Any, second: Any) -> Any:
    return 0.03 + 0.1 * np.minimum(first, second)


def checked(result: SolvedRun, finish: Finish) -> SolvedRun:
    """The same result with its `check`. It must have been recorded with CHECKED_SAMPLES."""
    return replace(result, check=asdict(_check(result, finish)))


def _check(result: SolvedRun, finish: Finish) -> Check:
    scenario, end = result.scenario, float(result.t[-1])
    if not end > 0:
        return _differences(result, result, 0.0, "The run took no step to check.")
    comparison = _Comparison(result, finish)
    finer = comparison.solved(max(scenario.step / 2, SMALLEST_STEP))
    last, growth = comparison.gap(result, finer), 0.0
    if result.status == "completed" and not last.is_settled:
        nudged = comparison.solved(scenario.step, _NUDGE * comparison.extent)
        growth = math.dist(result.x[-1], nudged.x[-1]) / (_NUDGE * comparison.extent + 1e-300)
        trusted, horizon = (
            comparison.parting_time(last),
            comparison.parting_time(comparison.gap(result, nudged)),
        )
        if _EXPLAINED * horizon <= trusted and horizon < end:  # no step would carry the path to the end
            trusted = min(trusted, horizon)
            rest = "After that it is one of many equally likely paths, so compare averages and ensembles."
            verdict = _differences(result, finer, trusted, f"{_chaos(trusted)} {rest}")
            return replace(verdict, passed=True, chaotic=True)
        for _ in range(1 if growth > CHAOTIC_GROWTH else _MORE_HALVINGS):
            if last.is_settled or finer.scenario.step < 2 * SMALLEST_STEP:
                break
            previous, finer = finer, comparison.solved(finer.scenario.step / 2)
            last = comparison.gap(previous, finer)

    whole, step = comparison.gap(result, finer), finer.scenario.step
    if result.status == "completed" and whole.worst <= _TOO_FAR and last.worst <= 2 * _SETTLED:
        return replace(
            _differences(result, finer, end, f"A step of {step:.3g} gives the same result."), passed=True
        )
    trusted, moved = comparison.parting_time(whole), max(whole.at_end, key=whole.at_end.__getitem__)
    if finer.status == result.status not in ("completed", "unstable"):
        return _differences(result, finer, trusted, f"It stops with a step of {step:.3g} too.")
    is_chaotic = growth > CHAOTIC_GROWTH and trusted > _EXPLAINED * end
    text = f"A step of {step:.3g} moves {moved}, so this result cannot be relied on"
    text += f" after t = {trusted:.3g}." if 0 < trusted < end else "."
    text = f"{_chaos(trusted)} A finer step carries it further." if is_chaotic and trusted < end else text
    advised = min(2 * step if last.is_settled else step / 2, scenario.step / 2, suitable_step(scenario))
    advice = step_remedy(advised)
    verdict = _differences(result, finer, trusted, f'{text} Try {advice.advice}, or step = "auto".')
    return replace(verdict, chaotic=is_chaotic, advised_step=advice.changes["step"])


def _chaos(trusted_until: float) -> str:
    return f"The motion is chaotic: the path can be trusted up to t = {trusted_until:.3g}."


def _differences(result: SolvedRun, finer: SolvedRun, trusted_until: float, message: str) -> Check:
    a, b = result.summary(), finer.summary()
    return Check(
        passed=False,
        step=result.scenario.step,
        finer_step=finer.scenario.step,
        x=math.dist(a["x"], b["x"]),
        p=math.dist(a["p"], b["p"]),
        final_pe=abs(a["final_pe"] - b["final_pe"]),
        mean_pe=abs(a["mean_pe"] - b["mean_pe"]),
        averages={name: abs(value - b["averages"][name]) for name, value in a["averages"].items()},
        finer_mean_pe=b["mean_pe"],
        chaotic=False,
        trusted_until=trusted_until,
        advised_step=None,
        message=message,
    )


def refined(scenario: Scenario, finish: Finish) -> SolvedRun:
    """The first run that passes its check, with ever finer steps; or else the last that was tried."""
    step = scenario.step
    for _ in range(_AUTO_ROUNDS):
        try:
            trial = scenario.replace(step=step)
        except InputError:  # too many steps; the first trial is always valid
            break
        result = checked(finish(Run(trial, CHECKED_SAMPLES)), finish)
        advised = [each.changes["step"] for each in result.cautions if "step" in each.changes]
        if not advised or min(advised) >= step:
            break
        step = min(advised)
    return result
