"""The names that this module held, until their users import each from the module that defines it."""

# ruff: noqa: F401
from mdapp.scenario.links.blame import key_of
from mdapp.scenario.links.keys import (
    MODE,
    MODEL_KEYS,
    OPENING,
    RULE,
    SCALE,
    STATES,
    TEMPLATE,
    UNIT_CHOICES,
    check_keys,
    is_scenario_key,
)
from mdapp.scenario.links.model import has_units, model_of, potential_of, usual_masses, with_template
from mdapp.scenario.links.query import (
    MAX_KEYS,
    MAX_VALUE_LENGTH,
    State,
    is_among,
    parse_query,
    query_of,
    read,
)
from mdapp.scenario.links.reading import mode_of
from mdapp.scenario.links.scenarios import scenario_of
from mdapp.scenario.links.writing import state_of
