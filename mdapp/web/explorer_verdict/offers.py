"""The buttons that follow the explorer's verdict."""

from __future__ import annotations

from mdapp.description.explorer import Explorer
from mdapp.inputs.errors import InputError
from mdapp.runs.symmetry import LineOfSymmetry
from mdapp.scenario import Scenario
from mdapp.scenario.fields import MASS, SEED
from mdapp.scenario.links.keys import is_scenario_key
from mdapp.scenario.links.query import query_of
from mdapp.scenario.thermal import has_thermostat
from mdapp.studies.emass_trials import ROOM_TEMPERATURE
from mdapp.studies.ensembles import MEMBERS, starts_name
from mdapp.web.content import offer, offer_longer_run
from mdapp.web.contract import Offer
from mdapp.web.explorer_verdict.facts import Facts
from mdapp.web.wording import rounded

_OFFERED_MEMBERS = 16


def offers(explorer: Explorer, facts: Facts) -> list[Offer]:
    """Returns what the verdict leads on to, and what undoes the user's additions."""
    found = _beyond_one_path(explorer, facts)
    if facts.is_chaotic or (explorer.members == 1 and has_thermostat(facts.scenario)):
        label = f"Check with {_OFFERED_MEMBERS} {starts_name(facts.scenario)}"
        found.append(offer(label, {MEMBERS.name: str(_OFFERED_MEMBERS)}))
    if explorer.members > 1:
        found.append(offer("Back to one run", {MEMBERS.name: ""}))
    if facts.motion and facts.motion.is_at_rest and not facts.scenario.temperature:
        warm = {"temperature": str(ROOM_TEMPERATURE), "p0": "", "energy": ""}
        found.append(offer(f"Warm to {ROOM_TEMPERATURE} K", warm))
    if _ends_too_soon(facts):
        found.append(offer_longer_run(facts.scenario.t_end))
    if explorer.both_rules and explorer.both_rules.uniform_mass:
        found.append(offer("Match the steps again", {MASS.name: ""}))
    return found


def _ends_too_soon(facts: Facts) -> bool:
    if facts.missed_crossing:
        return facts.missed_crossing.is_allowed
    fate = facts.ending.fate if facts.ending else None
    return fate is not None and not fate.is_final


def _beyond_one_path(explorer: Explorer, facts: Facts) -> list[Offer]:
    """Returns the buttons for a path that cannot stand for a packet by itself."""
    scenario = facts.scenario
    line = facts.ending.line if facts.ending else None
    found = _beside(line, scenario) if line else []
    draws_momenta = scenario.temperature and "p0" not in scenario.given
    if scenario.solver.method.hops or has_thermostat(scenario) or draws_momenta:
        next_seed = (scenario.seed + 1) % int(SEED.limits[1])
        found.append(offer("Another seed", {SEED.name: str(next_seed)}))
    if line or scenario.solver.method.hops:
        same_scenario = {key: value for key, value in explorer.state.items() if is_scenario_key(key)}
        found.append({"label": "Compare a swarm", "open": f"compare?{query_of(same_scenario)}"})
    return found


def _beside(line: LineOfSymmetry, scenario: Scenario) -> list[Offer]:
    """Returns the button that moves the start off the line, unless the energy does not reach there."""
    start = [rounded(x, 3) for x in line.start_beside]
    try:
        scenario.replace(x0=start)
    except InputError:
        return []
    return [offer("Start beside the line", {f"x0.{k}": f"{x:g}" for k, x in enumerate(start, 1)})]
