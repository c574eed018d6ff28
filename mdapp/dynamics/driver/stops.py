"""Why a run stopped, in words that say what to try."""

from __future__ import annotations

from collections.abc import Mapping

from mdapp.arrays import Array
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.mass import HOPELESS_PE
from mdapp.models.base import point_text
from mdapp.scenario import Scenario

STATUS_WORDS = {
    layout.RUNNING: "running",
    layout.PAUSED: "paused",
    layout.COMPLETED: "completed",
    layout.STEP_LIMIT: "step-limit",
    layout.RUNAWAY: "runaway",
    layout.UNSTABLE: "unstable",
    layout.UNDEFINED: "out-of-range",
    layout.SCF_FAILED: "scf-failed",
}


def reason(scenario: Scenario, last: Mapping[str, float], x: Array, p: Array) -> str:
    """`last` is the final state by row name. It and p are scaled."""
    t = last["t"] * scenario.scales.time
    when = f"Stopped at t = {t:.4g}:"
    heavier = "a smaller epsilon" if scenario.is_adaptive else "a larger mass"
    match int(last["status"]):
        case layout.RUNAWAY if last["pe"] > HOPELESS_PE:
            return (
                f"{when} the electrons left the ground state (p_E = {last['pe']:.2f}), so the estimated gap "
                f"closed and M ran away. Try {heavier}, or a restart tolerance."
            )
        case layout.RUNAWAY:
            return (
                f"{when} the levels cross at X = {point_text(x)}, so the gap closed and M ran away. "
                "Open the gap, move the intersection out of reach, or use a smaller gamma or a uniform mass."
            )
        case layout.STEP_LIMIT:
            return (
                f"{when} the budget of {last['steps']:.3g} steps is spent. "
                "Try a shorter run, a wider gap or a smaller gamma, or raise max_steps."
            )
        case layout.UNSTABLE:
            if scenario.solver.integrator.heats_as_mass_changes and scenario.is_adaptive:
                return (
                    f"{when} the electrons heated up as M changed, and the energy blew up. "
                    "Try the reversible integrator, a smaller epsilon or a smaller step."
                )
            others = f" or {heavier}" if scenario.solver.method.has_mass else ""
            return f"{when} the integrator went unstable. Try a smaller step{others}."
        case layout.UNDEFINED:
            stride = scenario.step / last["root_mass"] * p * scenario.scales.weights
            problem = scenario.definition.problem_ahead(x, stride, scenario.parameters)
            return f"{when} {problem}. Try a lower energy or a shorter run."
        case layout.SCF_FAILED:
            return (
                f"{when} the self-consistent field did not converge just past R = {x[0]:.4g} bohr. "
                "Try a smaller step, or a lower energy that stays clear of there."
            )
    return f"Reached t = {t:.6g}."
