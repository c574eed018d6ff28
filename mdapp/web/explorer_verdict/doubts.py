"""The warnings under the explorer's verdict, and the mark of its check."""

from __future__ import annotations

from mdapp.cautions import Caution, Doubt
from mdapp.dynamics.physics.declarations import UNIFORM
from mdapp.quantum.states.result import SolvedStates
from mdapp.runs.result import SolvedRun
from mdapp.scenario.links.keys import MODE
from mdapp.scenario.links.query import State
from mdapp.views.labels import run_label
from mdapp.web import contract
from mdapp.web.content import offer
from mdapp.web.contract import Mark, Offer
from mdapp.web.explorer_verdict.facts import Obstacle, obstacles_of
from mdapp.web.wording import for_the_page, time_text

# A new value of each of these fields takes the place of other keys, which would set the same thing.
_RIVALS = {"step": ("dt",), "dt": ("step",), "mass": ("emass",), "emass": ("mass", "epsilon")}


def cautions(results: list[SolvedRun], state: State) -> list[contract.Caution]:
    """Returns the warnings under the headline. One that the runs share is given once."""
    lines: list[contract.Caution] = []
    for result in results:
        for caution in result.cautions:
            if caution.code is Doubt.STOPPED:  # The headline says so already, which leaves only the remedy.
                text = ""
            elif all(caution in other.cautions for other in results):
                text = caution.text
            else:
                text = f"{run_label(result.scenario)} run: {caution.text}"
            line: contract.Caution = {
                "title": caution.title,
                "text": for_the_page(text),
                "remedy": _remedy(caution, state),
            }
            if (text or caution.remedy) and line not in lines:
                lines.append(line)
    return lines


def of_exact_states(states: SolvedStates) -> list[contract.Caution]:
    """Returns the warnings about exact states."""
    return [
        {"title": each.title, "text": for_the_page(each.text), "remedy": None} for each in states.cautions
    ]


def _remedy(caution: Caution, state: State) -> Offer | None:
    if not caution.remedy:
        return None
    changes = {name: str(value) for name, value in caution.changes.items()}
    if "integrator" in changes:
        changes["step"] = ""  # Each integrator has a default step of its own.
    if "emass" in changes:
        changes[MODE.name] = UNIFORM.name
    rivals = [rival for name in changes for rival in _RIVALS.get(name, ())]
    changes |= {rival: "" for rival in rivals if rival in state}
    return offer(caution.remedy, changes)


def mark(results: list[SolvedRun], is_checked: bool) -> Mark | None:
    """Returns what the check by a finer step has found so far. A run that stopped early has no mark."""
    if any(result.status != "completed" for result in results):
        return None
    if not is_checked:
        return Mark(state="pending", label="Checking", detail="Solving again with a finer step.")

    checks = [result.check for result in results if result.check]
    for check in checks:
        if not check["passed"] and not check["chaotic"]:
            return Mark(state="failed", label="A finer step disagrees", detail=check["message"])
    if len(checks) < len(results):
        detail = "A finer step would take too long here. From Python, use simulate(scenario, check=True)."
        if results[0].scenario.definition.is_free_molecule:
            detail = "A check costs at least twice the run, which is too much to start by itself."
        return Mark(state="skipped", label="Not checked", detail=detail)
    if any(Obstacle.UNRELIABLE in obstacles_of(result) for result in results):
        return Mark(state="failed", label="In doubt", detail="A finer step agrees, but there is a warning.")

    weakest = min(checks, key=lambda check: check["trusted_until"])
    if not weakest["chaotic"]:
        return Mark(state="passed", label="Checked", detail=weakest["message"])
    until = time_text(results[0].scenario, weakest["trusted_until"], digits=3)
    return Mark(state="chaotic", label=f"Path checked to t = {until}", detail=weakest["message"])
