"""What the explorer's runs say, in a sentence and a few numbers."""

from __future__ import annotations

from mdapp.dynamics.driver.result import Result
from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.studies.ensembles import Row, grouped
from mdapp.studies.ergodic import ergodic_limits
from mdapp.studies.quantum import ExactStates
from mdapp.studies.tables import cell_text
from mdapp.web.content import table
from mdapp.web.contract import Table
from mdapp.web.panels.base import pretty
from mdapp.web.panels.scene import Scene
from mdapp.web.state import run_label

_TIE = 1.25
_EQUAL_WORK = 1.02


def ink(result: Result) -> str:
    return "series1" if result.scenario.solver.rule is UNIFORM else "series0"


def headline(results: list[Result], finished: bool) -> str:
    if stopped := [result for result in results if result.status not in ("completed", "running")]:
        return f"{run_label(stopped[0].scenario)} run. {stopped[0].message}"
    if not finished:
        last = results[-1]
        return f"{run_label(last.scenario)} run: at t = {last.t[-1]:.4g} of {last.scenario.t_end:g}."
    summaries = [result.summary() for result in results]
    if len(results) == 2:
        masses = [summary["max_mass"] for summary in summaries]
        if max(*masses) < 1.001 * min(results[0].mass.min(), masses[1]):
            return "The two rules tie: the gap is so wide that the adaptive mass never leaves its floor."
        return _comparison(*((summary["mean_pe"], summary["steps"]) for summary in summaries))
    if results[0].scenario.solver.method.stays_in_ground_state:
        return "The reference: an eigen-solve at every step puts the electrons in the ground state."
    pe = summaries[0]["mean_pe"]
    outcome = "keep to" if pe < 0.01 else "partly leave" if pe < 0.1 else "leave"
    return f"The electrons {outcome} the ground state: mean p_E is {cell_text(pe, 2)}."


def _comparison(adaptive: tuple[float, float], uniform: tuple[float, float]) -> str:
    """Each is mean p_E and steps."""
    work = uniform[1] / max(adaptive[1], 1)
    setting = (
        "At equal steps"
        if 1 / _EQUAL_WORK < work < _EQUAL_WORK
        else f"With {work:.2g} times the steps for uniform"
    )
    if max(adaptive[0], uniform[0]) < 1e-20:
        return f"{setting}, neither run leaves the ground state at all."
    ratio = max(uniform[0], 1e-30) / max(adaptive[0], 1e-30)
    if 1 / _TIE < ratio < _TIE:
        return f"{setting}, the two rules tie: their mean p_E differs by {max(ratio, 1 / ratio) - 1:.0%}."
    winner, loser = ("adaptive", "uniform") if ratio > 1 else ("uniform", "adaptive")
    factor = float(f"{max(ratio, 1 / ratio):.2g}")
    return f"{setting}, {winner} mass wins: its mean p_E is {factor:g} times lower than with {loser} mass."


def ensemble_headline(rows: list[Row], members: int) -> str:
    groups = grouped(rows, ["run"])
    stops = "".join(
        f" {group.stopped} {group.labels[0].lower()} runs stopped early and are left out."
        for group in groups
        if group.stopped
    )
    if not all(group.completed for group in groups):
        return stops.strip()
    medians = [(group.median("mean_pe"), group.median("steps")) for group in groups]
    listed = ", ".join(
        f"{group.labels[0].lower()} {cell_text(pe, 2)}"
        for group, (pe, _) in zip(groups, medians, strict=True)
    )
    opening = _comparison(*medians) + " " if len(groups) == 2 else ""
    return f"{opening}Median mean p_E of {members} nearby starts: {listed}.{stops}"


def exact_headline(scene: Scene, states: ExactStates) -> str:
    values, name = states.observables[scene.observable], scene.observable
    limit = (ergodic_limits(scene.scenario) or {})[name]
    return (
        f"At M = {states.mass:g} the exact mean of {pretty(name)} is "
        f"{values.mean():.3g} ± {values.std():.1g}, and the ergodic limit is {limit:.3g}. "
        f"These states lie {states.lower_share.mean():.0%} on the lower surface."
    )


def facts(results: list[Result]) -> Table:
    rows = []
    for result in results:
        summary = result.summary()
        restarts = f" ({summary['restarts']} restarts)" if summary["restarts"] else ""
        numbers = [cell_text(summary[name], 2) for name in ("mean_pe", "energy_drift")]
        seconds = f"{result.seconds:.2f} s" if result.seconds >= 1 else f"{1e3 * result.seconds:.0f} ms"
        rows.append(
            [
                run_label(result.scenario) + restarts,
                f"{summary['steps']:,}".replace(",", "\u202f"),
                *numbers,
                seconds,
            ]
        )
    return table("The runs in numbers", ["run", "steps", "mean p_E", "drift", "solve"], rows) | {
        "inks": list(map(ink, results))
    }
