"""What casts doubt on a result, from the run itself and at almost no cost. Each says what to try."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.inputs.numbers import rounded_text
from mdapp.levels import SAME_LEVEL
from mdapp.models.base import point_text
from mdapp.scenario import Scenario, steps
from mdapp.scenario.fields import EPSILON, MASS

if TYPE_CHECKING:
    from mdapp.dynamics.driver.result import SolvedRun

_DRIFT = 0.02  # these three are shares of the largest kinetic energy
_HEAT = 0.3
_BEND = 0.1
_STOPPED, _HEATED = "The run stopped early", "The electrons heat up"


class Caution(NamedTuple):
    title: str
    text: str
    is_numerical: bool = True  # the result may not solve the equations; else they may not suit the problem
    remedy: str = ""  # a few words for a button
    changes: Mapping[str, Any] = {}  # the fields that it sets


def short(value: float) -> str:
    return rounded_text(value, 2)


def with_finer_step(title: str, text: str, step: float, alternative: str = "") -> Caution:
    step = max(float(rounded_text(step, 3)), steps.SMALLEST_STEP)
    return Caution(
        title, f"{text} Try step = {step:g}{alternative}.", True, f"Use step {step:g}", {"step": step}
    )


def with_heavier_mass(title: str, text: str, scenario: Scenario, factor: float) -> Caution:
    if scenario.is_adaptive:
        spec, value = EPSILON, max(scenario.epsilon / factor**0.5, EPSILON.limits[0])
    else:
        spec, value = MASS, min(scenario.mass * factor, MASS.limits[1])
    remedy = f"Use {spec.label} = {short(value)}"
    return Caution(
        title, f"{text} Try {spec.name} = {short(value)}.", False, remedy, {spec.name: float(short(value))}
    )


def cautions(result: SolvedRun, summary: Mapping[str, Any]) -> Iterator[Caution]:
    scenario = result.scenario
    if result.status not in ("completed", "running", "paused"):
        yield _stop(result)
    yield from (Caution("A doubtful table", text, False) for text in scenario.definition.cautions)
    yield from _degenerate_start(scenario)
    yield from _mass_for_masses(scenario)
    if result.status == "unstable":  # the rest would say the same again
        return
    # The drift is the symptom of the other two.
    causes = [*_resonance(result), *_thin_feature(result)]
    yield from causes or _drift(scenario, summary)
    yield from _crossing(result)
    yield from _heating(scenario, summary)


def is_beyond_doubt(scenario: Scenario, summary: Mapping[str, Any]) -> bool:
    """Whether a run of which only the summary is left can have had no caution, wherever it went."""
    reach, oscillation = steps.reach(scenario), scenario.solver.integrator.oscillation
    return not (
        summary["status"] != "completed"
        or scenario.definition.cautions
        or [*_drift(scenario, summary), *_heating(scenario, summary), *_mass_for_masses(scenario)]
        or (oscillation and scenario.step * steps.frequencies(scenario).max() > oscillation.troubled_angle)
        or reach.resolved_lengths(_BEND)[1].min() < scenario.step * steps.stride_per_step(scenario)
        or reach.gaps.min() <= np.ptp(reach.gaps) / 64  # the levels may cross between the samples
    )


def _finer(scenario: Scenario, factor: float) -> float:
    return min(scenario.step / 2.0 ** np.ceil(np.log2(factor)), steps.suitable_step(scenario))


def _stop(result: SolvedRun) -> Caution:
    scenario = result.scenario
    if result.status == "unstable" and not _heats(scenario):
        return with_finer_step(_STOPPED, "", _finer(scenario, 4))._replace(text=result.message)
    if result.status == "unstable":
        return Caution(
            _STOPPED, result.message, True, "Use the reversible integrator", {"integrator": "reversible"}
        )
    if result.status == "runaway" and result.pe[-1] > 0.1 and not result.records[-1, layout.CROSSING]:
        return with_heavier_mass(_STOPPED, "", scenario, 16)._replace(text=result.message)
    return Caution(_STOPPED, result.message)


def _heats(scenario: Scenario) -> bool:
    """Then the equations themselves conserve no energy, and a drift is no error of the step."""
    solver = scenario.solver
    return solver.integrator.heats_as_mass_changes and (solver.rule.follows_gap or solver.rule.by_intervals)


def _drift(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[Caution]:
    scale, error = steps.reach(scenario).kinetic_energy * scenario.scales.energy, summary["energy_drift"]
    is_conserved = not (_heats(scenario) or scenario.solver.rule.by_intervals)
    if is_conserved and error > _DRIFT * scale + 1e-10 * (abs(scenario.energy) + scenario.start.spread):
        yield with_finer_step(
            "The energy drifts",
            f"The energy drifts by {short(error)}, beside a kinetic energy of at most {short(scale)}, "
            "so the path and p_E may be wrong.",
            _finer(scenario, min(64, max(4, (error / max(_DRIFT * scale / 10, 1e-300)) ** 0.5))),
        )


def _heating(scenario: Scenario, summary: Mapping[str, Any]) -> Iterator[Caution]:
    reach, heat = steps.reach(scenario), summary["max_fictitious_energy"]
    if heat > _HEAT * (kinetic := reach.kinetic_energy * scenario.scales.energy) > 0:
        text = (
            f"The electrons heat up: their fictitious kinetic energy reaches {short(heat)}, beside at most "
            f"{short(kinetic)} for the nuclei, so they no longer follow the ground state."
        )
        if _heats(scenario) and scenario.is_adaptive:
            remedy = "Use the reversible integrator"
            yield Caution(
                _HEATED, f"{text} Try the reversible integrator.", False, remedy, {"integrator": "reversible"}
            )
        else:
            # Following the ground state takes the square of its turning rate, over M.
            needed = float(reach.turning_rates.max()) ** 2 / (_HEAT / 10 * reach.kinetic_energy)
            yield with_heavier_mass(
                _HEATED, text, scenario, float(np.clip(needed / summary["max_mass"], 4, 1e3))
            )


def _visited(result: SolvedRun, points: Array) -> NDArray[np.bool_]:
    """Which of the points lie within the bounds of the path. The border cells reach outward for ever."""
    is_within = np.ones(len(points), bool)
    for k, ((low, high), times) in enumerate(
        zip(result.box, (result.density.sum(0), result.density.sum(1)), strict=False)
    ):
        if (*result.scenario.definition.periods, 0, 0)[k]:
            continue
        cells = np.clip((points[:, k] - low) / (high - low) * len(times), 0, len(times) - 1).astype(int)
        first = np.clip((result.scenario.x0[k] - low) / (high - low) * len(times), 0, len(times) - 1)
        seen = np.append(np.flatnonzero(times), int(first))
        is_within &= (seen.min() - 1 <= cells) & (cells <= seen.max() + 1)
    return is_within


def _resonance(result: SolvedRun) -> Iterator[Caution]:
    scenario = result.scenario
    if oscillation := scenario.solver.integrator.oscillation:
        angles = scenario.step * steps.frequencies(scenario)
        if angles.max() > oscillation.troubled_angle:
            angle = angles[_visited(result, steps.reach(scenario).points)].max(initial=0)
            if angle > oscillation.troubled_angle:
                yield with_finer_step(
                    "The step is near resonance",
                    f"The electrons turn by up to {short(angle)} radians in one step, which is near "
                    "resonance, so the step itself may excite them.",
                    _finer(scenario, angle / oscillation.safe_angle),
                )


def _thin_feature(result: SolvedRun) -> Iterator[Caution]:
    scenario = result.scenario
    if not scenario.definition.has_any_scale:
        return
    reach, stride = steps.reach(scenario), scenario.step * steps.stride_per_step(scenario)
    points, lengths = reach.resolved_lengths(_BEND)
    lengths = np.where(_visited(result, points), lengths, np.inf)
    if (length := lengths.min()) < stride:
        where = f"near X = {point_text(np.round(points[lengths.argmin()], 12) + 0.0)}"
        if length < 1e-8 * reach.extent:
            yield Caution(
                "The potential jumps",
                f"The potential jumps {where}. No step resolves that, so the nuclei pass as if it "
                "were not there. Try a smooth form, such as tanh(x/w) for sign(x).",
            )
        else:
            yield with_finer_step(
                "The step misses a thin feature",
                f"The potential changes within {short(length)} {where}, but one step covers up to "
                f"{short(stride)}, so the run may miss that feature.",
                _finer(scenario, 4 * stride / length),
            )


def _crossing(result: SolvedRun) -> Iterator[Caution]:
    scenario, (t, *x) = result.scenario, result.records[-1, layout.CROSSING : layout.NOW]
    t *= scenario.scales.time
    if t > 0 and not (scenario.electrons.is_excited or scenario.solver.method.hops):
        where = point_text(np.round(np.array(x[: scenario.definition.dimensions]), 2) + 0.0)
        outcome = (
            "the ground state is not defined there, and the path only follows the lower branch"
            if scenario.solver.method.stays_in_ground_state
            else "no mass keeps the electrons in the ground state there"
        )
        yield Caution(
            "The levels cross",
            f"The two lowest levels cross near X = {where} at t = {t:.4g}, or come closer than a step "
            f"can tell: {outcome}. Try a larger coupling or, if there is one, a smaller step.",
            scenario.solver.method.stays_in_ground_state,
        )


def _degenerate_start(scenario: Scenario) -> Iterator[Caution]:
    levels = scenario.start.levels
    size = 100 * SAME_LEVEL * max(np.abs(levels).max(), abs(scenario.energy))
    if scenario.psi0 or scenario.basis != "adiabatic":
        return
    is_shared = np.count_nonzero(np.abs(levels - levels[scenario.state]) <= size) > 1
    if is_shared and (
        scenario.state or steps.reach(scenario).gaps.max() * scenario.scales.energy > 100 * size
    ):
        yield Caution(
            "The start is degenerate",
            "Two levels are degenerate at the start, so the starting state could be either, and "
            "the path depends on the order of the states. Try a start a little away from the intersection, "
            "or in a diabatic state.",
        )


def _mass_for_masses(scenario: Scenario) -> Iterator[Caution]:
    real, masses = scenario.scales.real_mass, scenario.masses
    is_like_one = masses and "mass" in scenario.given and any(0.4 < scenario.mass / m < 2.5 for m in masses)
    if real and is_like_one and scenario.mass < real / 100 and not scenario.is_adaptive:
        text = (
            f"The field mass is in electron masses, so {scenario.mass:g} makes the nuclei "
            f"{short(real / scenario.mass)} times lighter than they are. To change a real mass, set masses."
        )
        yield Caution("The nuclei are far too light", text, False, "Use the real mass", {"mass": real})
