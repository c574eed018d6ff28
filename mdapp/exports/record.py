"""The record that an export carries: a scenario file, with one more key that says what made the export.

"export": {"mdapp": "1.1.0"}
"""

from __future__ import annotations

import json
from collections.abc import Sequence

from mdapp.scenario import Scenario
from mdapp.scenario.files import EXPORT_KEY, scenario_text
from mdapp.version import __version__

CREATOR = f"mdapp {__version__}"

_ESCAPES = {ord(letter): f"\\u{ord(letter):04x}" for letter in "<>&"}


def record_of(file_text: str, **details: object) -> str:
    """Returns a scenario file's text with mdapp's version and any details, as one line of ASCII.

    It can stand as it is in XML and HTML. `mdapp/scenario/files.py` finds it there by its first key.
    """
    text = json.dumps({EXPORT_KEY: {"mdapp": __version__, **details}} | json.loads(file_text))
    return text.translate(_ESCAPES)


def record_of_scenarios(scenarios: Sequence[Scenario], **details: object) -> str:
    """Returns the record of the first scenario, with any others among its details."""
    first, *others = scenarios
    if others:
        details["others"] = [each.to_dict() for each in others]
    return record_of(scenario_text(first), **details)
