"""A scenario as it was given, which is more than its own results depend on.

A page makes further scenarios from its own, with another method, rule or start. These read fields that the
first one does not, and their defaults follow the change. So a page keeps what was given, and what was not.
"""

from __future__ import annotations

from typing import Any

from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import DEFAULTS, FIELDS
from mdapp.scenario.links.keys import PLAIN_FIELDS

# The model alone sets their defaults, and no page changes the model. The same holds for `mass`, but a
# mass in a state with both rules would be taken for the uniform run's.
_SET_BY_THE_MODEL = ("t_end", "epsilon")


def fields_as_given(scenario: Scenario) -> dict[str, Any]:
    """Returns `to_dict()` with the given fields that it drops, and more fields named in its `defaults`."""
    fields = scenario.to_dict()
    not_given = fields.pop(DEFAULTS.name, [])
    for name in PLAIN_FIELDS:
        if name in scenario.given:
            fields.setdefault(name, scenario.given[name])
        elif name in fields and name not in not_given and _has_moving_default(scenario, name):
            not_given.append(name)
    if not_given:
        fields[DEFAULTS.name] = not_given
    return fields


def arguments_as_given(scenario: Scenario) -> dict[str, Any]:
    """Returns the same without `defaults` and the fields that it names, as a person would write them."""
    fields = fields_as_given(scenario)
    for name in fields.pop(DEFAULTS.name, []):
        del fields[name]
    return fields


def _has_moving_default(scenario: Scenario, name: str) -> bool:
    """Whether a change of another field may change this one's default."""
    if name == "epsilon" and scenario.definition.is_free_molecule:  # Its default follows the method.
        return True
    if name == "epsilon" and "emass" in scenario.given:  # Even an idle emass refuses a given epsilon.
        return True
    is_fixed = getattr(FIELDS[name].spec, "default", None) is not None
    return not is_fixed and name not in _SET_BY_THE_MODEL
