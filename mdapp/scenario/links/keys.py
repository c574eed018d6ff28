"""The keys that stand for a scenario in a link.

Most fields have a key of their own name. A parameter's key is `p.a1`, and a list has a key for each
component, such as `x0.1`. The potential has one for each entry, such as `v.1.2`. The mass rule has `mode`
and `rule`, and the units have one for each kind. A free molecule's lists are long, so each has one key.
A table is one value, under `curves`, and `columns` may say what its columns are.
"""

from __future__ import annotations

from mdapp.inputs.errors import Code, InputError, nearest_word
from mdapp.inputs.specs import Choice, Number, Vector
from mdapp.models.units import UNITS
from mdapp.scenario.fields import DEFAULTS, FIELDS, MASS_RULE
from mdapp.scenario.links.limits import MAX_COORDINATES, MAX_STATES
from mdapp.scenario.links.query import State, is_among
from mdapp.scenario.links.templates import TEMPLATES

MODE = Choice(
    "mode",
    "Mass",
    "Both compares uniform and adaptive mass at equally many steps",
    options={"uniform": "Uniform", "adaptive": "Adaptive", "both": "Both"},
    default="both",
)
RULE = Choice(
    "rule",
    "Rule",
    "How the adaptive mass is chosen",
    options={name: label for name, label in MASS_RULE.options.items() if name != "uniform"},
    default="adaptive",
)
TEMPLATE = Choice(
    "template",
    "Template",
    "A matrix to start from",
    options={name: template.title for name, template in TEMPLATES.items()},
    default="two-wells",
)
STATES = Number("states", "States", "The size of the matrix", limits=(1, MAX_STATES), integer=True)
SCALE = Choice(
    "units",
    "Units",
    "Without units as in the paper, or with real masses and units",
    options={"scaled": "Scaled", "physical": "Physical"},
    default="scaled",
)
UNIT_CHOICES = {
    kind: Choice(
        f"units.{kind}",
        kind.capitalize(),
        f"The unit of {kind}",
        options={name: unit.symbol or "none" for name, unit in units.items()},
        default=next(iter(units)),
    )
    for kind, units in UNITS.items()
}

VECTOR_FIELDS = tuple(name for name, field in FIELDS.items() if isinstance(field.spec, Vector))
_WITH_OTHER_KEYS = (*VECTOR_FIELDS, "potential", "curves", "mass_rule", "units")
PLAIN_FIELDS = tuple(name for name in FIELDS if name not in _WITH_OTHER_KEYS)
STATEMENT_KEYS = ("definitions", "periodic")  # Each holds a list, with semicolons between its items.
# A link has a space for one of these that was emptied, since without the key the template's text holds.
TEMPLATE_TEXT_KEYS = ("coordinates", "v.", "curves")
TABLE_KEYS = ("curves", "columns")

SCENARIO_KEYS = (
    *PLAIN_FIELDS,
    *VECTOR_FIELDS,
    *(spec.name for spec in (MODE, RULE, TEMPLATE, STATES, SCALE, *UNIT_CHOICES.values(), DEFAULTS)),
    *TABLE_KEYS,
    "coordinates",
    *STATEMENT_KEYS,
    "p.",
    *(f"{name}.{k}" for name in VECTOR_FIELDS for k in range(1, MAX_COORDINATES + 1)),
    *(f"v.{i}.{j}" for i in range(1, MAX_STATES + 1) for j in range(1, MAX_STATES + 1)),
)
# These have another meaning, or none, once a model gains or loses its physical masses.
PHYSICAL_KEYS = ("emass", "dt", "temperature", "friction", "electron_friction")
# A change of the model makes these obsolete.
MODEL_KEYS = (
    *PHYSICAL_KEYS,
    "p.",
    "atoms",
    "basis_set",
    "charge",
    *VECTOR_FIELDS,
    *(f"{name}." for name in VECTOR_FIELDS),
    "v.",
    *TABLE_KEYS,
    "coordinates",
    *STATEMENT_KEYS,
    "states",
    "units",
    "units.",
    "state",
    "basis",
    "psi0",
    "carried",
    "energy",
    "t_end",
    "window",
)


def is_scenario_key(key: str) -> bool:
    return is_among(key, SCENARIO_KEYS)


def check_keys(state: State, others: tuple[str, ...]) -> None:
    """Refuses a key that is neither a scenario's nor among the others."""
    known = SCENARIO_KEYS + others
    for key in state:
        if is_among(key, known):
            continue
        problem = "is not a setting"
        if nearest := nearest_word(key, [name for name in known if "." not in name]):
            problem += f"; did you mean '{nearest}'?"
        raise InputError(key, problem, code=Code.UNKNOWN)
