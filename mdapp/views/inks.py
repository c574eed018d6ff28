"""One colour and symbol for each mass rule and method, on every page. The browser has the colours."""

from mdapp.dynamics.physics.declarations import ADAPTIVE, ADAPTIVE_RANDOM, KINETIC_ENERGY, NO_MASS, UNIFORM
from mdapp.dynamics.physics.methods import METHODS
from mdapp.web.contract import Ink

_BY_RULE = {
    ADAPTIVE.name: "series0",
    UNIFORM.name: "series1",
    ADAPTIVE_RANDOM.name: "series2",
    KINETIC_ENERGY.name: "series3",
    NO_MASS.name: "series6",
}
_BY_METHOD = {"surface-hopping": "series5", "mash": "series8"}
OTHERS = ("series7", "series4", "series9", "series10", "series5", "series8")  # for what is no rule or method


def ink_of(method: str, rule: str) -> Ink:
    """The rule gives the colour and the shape. Car-Parrinello's symbols are hollow."""
    if method in _BY_METHOD:
        return _BY_METHOD[method]
    declared = METHODS[method]
    return _BY_RULE[rule if declared.has_mass else NO_MASS.name] + "-hollow" * declared.has_fictitious_energy
