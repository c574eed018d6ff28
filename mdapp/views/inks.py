"""Which ink each mass rule and method has, on every page. style.py says what the inks look like."""

from mdapp.dynamics.physics.declarations import ADAPTIVE, ADAPTIVE_RANDOM, KINETIC_ENERGY, NO_MASS, UNIFORM
from mdapp.dynamics.physics.methods import METHODS
from mdapp.scenario import Scenario
from mdapp.views.labels import EXACT
from mdapp.views.traces import Ink

_BY_RULE = {
    ADAPTIVE.name: "series0",
    UNIFORM.name: "series1",
    ADAPTIVE_RANDOM.name: "series2",
    KINETIC_ENERGY.name: "series3",
    NO_MASS.name: "series6",
}
_BY_METHOD = {"surface-hopping": "series5", "mash": "series8"}
# These are for whatever is neither a rule nor a method.
OTHERS = ("series7", "series4", "series9", "series10", "series5", "series8")
# These are for a packet on each surface. No swarm that is drawn with it has one of them.
SURFACE_INKS = ("series0", "series7", "series4", "series9", "series10", "series3")


def ink_of(method: str, rule: str) -> Ink:
    """Returns the ink of a run. The rule gives the colour and the shape, and Car-Parrinello's is hollow."""
    if method in _BY_METHOD:
        return _BY_METHOD[method]
    declared = METHODS[method]
    ink = _BY_RULE[rule if declared.has_mass else NO_MASS.name]
    return f"{ink}-hollow" if declared.has_fictitious_energy else ink


def run_ink(scenario: Scenario) -> Ink:
    """Returns the ink that a scenario's run is drawn in."""
    return ink_of(scenario.method, scenario.mass_rule)


def method_ink(method: str) -> Ink:
    """Returns the ink of a method's swarm, or of the exact packet for `EXACT`."""
    return "text" if method == EXACT else ink_of(method, UNIFORM.name)


def other_ink(k: int) -> Ink:
    """Returns the ink for the thing number `k`, of any that are neither rules nor methods."""
    return OTHERS[k % len(OTHERS)]
