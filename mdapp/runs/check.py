"""Checks a result by solving again with finer steps, and refines a step until it passes."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace

from mdapp.inputs.errors import InputError
from mdapp.inputs.numbers import rounded_text
from mdapp.runs.bath import forgets_start
from mdapp.runs.comparison import SETTLED, TOO_FAR, Comparison
from mdapp.runs.doubts.remedies import longest_advised_step, step_remedy
from mdapp.runs.result import SolvedRun
from mdapp.runs.run import Finish, Run
from mdapp.scenario import Scenario
from mdapp.scenario.fields import SMALLEST_STEP
from mdapp.scenario.thermal import has_thermostat

CHECKED_SAMPLES = 1000  # The run that is checked has this many samples.
# Motion is chaotic if a nudge grows by more than this. Regular motion parts neighbours about as fast as t.
CHAOTIC_GROWTH = 1e4

_MORE_HALVINGS = 4  # After its first halving, the step is halved up to this often until two runs agree.
_MORE_COSTLY_HALVINGS = 2  # A free molecule gets no more, since each doubles a time that was long already.
_AUTO_ROUNDS = 6
_NUDGE = 1e-8  # This is a share of the path's extent.
# Chaos explains why a finer run parts if that takes at least this share of the time that a nudge needs.
_EXPLAINED = 0.05


@dataclass(frozen=True)
class Check:
    """What `summary()["check"]` holds. docs/trust.md explains the keys."""

    passed: bool
    step: float
    finer_step: float
    # These five are the differences from the finest run.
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


def checked(result: SolvedRun, finish: Finish) -> SolvedRun:
    """Returns the same result with its `check`. It must have been recorded with CHECKED_SAMPLES."""
    if result.t[-1] > 0:
        check = _Checker(result, finish).verdict()
    else:
        check = _report(result, result, trusted_until=0.0, message="The run took no step to check.")
    return replace(result, check=asdict(check))


def refined(scenario: Scenario, finish: Finish) -> SolvedRun:
    """Returns the first run that passes its check, with ever finer steps, or else the last that was tried."""
    step = scenario.step
    for _ in range(_AUTO_ROUNDS):
        try:
            trial = scenario.replace(step=step)
        except InputError:
            break  # This step would make too many. The first trial is always valid.
        result = checked(finish(Run(trial, CHECKED_SAMPLES)), finish)
        advised = [caution.changes["step"] for caution in result.cautions if "step" in caution.changes]
        if not advised or min(advised) >= step:
            break
        step = min(advised)
    return result


class _Checker:
    """Solves a run with ever finer steps, until it can say how far the run can be trusted."""

    def __init__(self, result: SolvedRun, finish: Finish) -> None:
        self._result = result
        self._end = float(result.t[-1])
        self._comparison = Comparison(result, finish)
        self._finest = self._comparison.variant(max(result.scenario.step / 2, SMALLEST_STEP))
        # This is how far the last halving of the step moved the run.
        self._last_change = self._comparison.difference(result, self._finest)

    def verdict(self) -> Check:
        """Does the rest of the runs that the check needs, and returns what they show."""
        if self._result.status != "completed" or self._last_change.is_settled:
            return self._judged(is_sensitive=False)

        if forgets_start(self._result.scenario):  # Its averages count, and chaos does not excuse those.
            self._halve_until_settled(most_halvings=_MORE_HALVINGS)
            return self._judged(is_sensitive=False)

        growth, horizon = self._effect_of_a_nudge()
        trusted_until = self._comparison.parting_time(self._last_change)
        if _EXPLAINED * horizon <= trusted_until and horizon < self._end:
            return self._chaotic(min(trusted_until, horizon))

        is_sensitive = growth > CHAOTIC_GROWTH
        self._halve_until_settled(most_halvings=1 if is_sensitive else _MORE_HALVINGS)
        return self._judged(is_sensitive=is_sensitive)

    def _effect_of_a_nudge(self) -> tuple[float, float]:
        """Returns how many times a nudge at the start grows by the end, and when it parts the paths."""
        nudge = _NUDGE * self._comparison.extent
        nudged = self._comparison.variant(self._result.scenario.step, nudge)
        growth = math.dist(self._result.x[-1], nudged.x[-1]) / (nudge + 1e-300)
        difference = self._comparison.difference(self._result, nudged)
        return growth, self._comparison.parting_time(difference)

    def _halve_until_settled(self, most_halvings: int) -> None:
        if self._result.scenario.definition.is_free_molecule:
            most_halvings = min(most_halvings, _MORE_COSTLY_HALVINGS)
        for _ in range(most_halvings):
            previous = self._finest
            if self._last_change.is_settled or previous.scenario.step < 2 * SMALLEST_STEP:
                return
            self._finest = self._comparison.variant(previous.scenario.step / 2)
            self._last_change = self._comparison.difference(previous, self._finest)

    def _chaotic(self, trusted_until: float) -> Check:
        """Returns the verdict on a path that no step would carry to the end. That is no fault of the run."""
        message = (
            f"{_chaos_sentence(trusted_until)} "
            "After that it is one of many equally likely paths, so compare averages and ensembles."
        )
        report = _report(self._result, self._finest, trusted_until=trusted_until, message=message)
        return replace(report, passed=True, chaotic=True)

    def _judged(self, is_sensitive: bool) -> Check:
        """Returns the verdict from the finest run. A run is sensitive if a nudge grows chaotically."""
        result = self._result
        finest = self._finest
        finer = _step_text(result.scenario, finest.scenario.step)
        whole_change = self._comparison.difference(result, finest)
        has_converged = self._last_change.worst <= 2 * SETTLED
        if result.status == "completed" and whole_change.worst <= TOO_FAR and has_converged:
            message = f"A {finer} gives the same result."
            if has_thermostat(result.scenario):
                message = f"A {finer} gives the same averages. The path depends on the noise."
            return replace(_report(result, finest, trusted_until=self._end, message=message), passed=True)

        trusted_until = self._comparison.parting_time(whole_change)
        if finest.status == result.status and result.status not in ("completed", "unstable"):
            message = f"It stops with a {finer} too."
            return _report(result, finest, trusted_until=trusted_until, message=message)

        is_chaotic = is_sensitive and trusted_until > _EXPLAINED * self._end
        moves = f"A {finer} moves {whole_change.worst_phrase}, so this result cannot be relied on"
        if is_chaotic and trusted_until < self._end:
            problem = f"{_chaos_sentence(trusted_until)} A finer step carries it further."
        elif 0 < trusted_until < self._end:
            problem = f"{moves} after t = {trusted_until:.3g}."
        else:
            problem = f"{moves}."
        advised_step = max(float(rounded_text(self._advised_step(), 3)), SMALLEST_STEP)
        remedy = step_remedy(result.scenario, advised_step)
        message = f'{problem} Try {remedy.advice}, or step = "auto".'
        report = _report(result, finest, trusted_until=trusted_until, message=message)
        return replace(report, chaotic=is_chaotic, advised_step=advised_step)

    def _advised_step(self) -> float:
        """Returns the last step but one if the last two runs agree, and else a finer one than was tried."""
        scenario = self._result.scenario
        finest_step = self._finest.scenario.step
        step = 2 * finest_step if self._last_change.is_settled else finest_step / 2
        return min(step, scenario.step / 2, longest_advised_step(scenario))


def _step_text(scenario: Scenario, step: float) -> str:
    """Returns words such as "step of 0.016". They name a dt if the user gave one."""
    if "dt" in scenario.given and scenario.dt_per_step:
        return f"dt of {step * scenario.dt_per_step:.3g}"
    return f"step of {step:.3g}"


def _chaos_sentence(trusted_until: float) -> str:
    return f"The motion is chaotic: the path can be trusted up to t = {trusted_until:.3g}."


def _report(result: SolvedRun, finer: SolvedRun, *, trusted_until: float, message: str) -> Check:
    """Returns the differences between two runs as a check that has not passed, and gives no advice."""
    one, other = result.summary(), finer.summary()
    return Check(
        passed=False,
        step=result.scenario.step,
        finer_step=finer.scenario.step,
        x=math.dist(one["x"], other["x"]),
        p=math.dist(one["p"], other["p"]),
        final_pe=abs(one["final_pe"] - other["final_pe"]),
        mean_pe=abs(one["mean_pe"] - other["mean_pe"]),
        averages={name: abs(value - other["averages"][name]) for name, value in one["averages"].items()},
        finer_mean_pe=other["mean_pe"],
        chaotic=False,
        trusted_until=trusted_until,
        advised_step=None,
        message=message,
    )
