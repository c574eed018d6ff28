"""Names a run by what sets it apart from another."""

from __future__ import annotations

from typing import Any

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.inputs.specs import Choice, Spec
from mdapp.models.base import point_text
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS
from mdapp.scenario.resolved import fields_in_use


def differences(scenario: Scenario, other: Scenario) -> str:
    """Up to two values of the first that the second does not share; empty if there are none."""
    if scenario.definition is not other.definition:
        return scenario.definition.title
    ours, theirs = (
        {
            "state": each.state,
            "basis": each.basis,
            **({"mass": each.mass} if "mass" in fields_in_use(each) else {}),
            **each.to_dict(),
            **{f"p.{k}": v for k, v in each.parameters.items()},
        }
        for each in (scenario, other)
    )
    specs = {name: field.spec for name, field in FIELDS.items()}
    specs |= {f"p.{spec.name}": spec for spec in scenario.definition.parameters}

    def text(spec: Spec, value: Any) -> str:
        if isinstance(spec, Choice):
            return spec.options[value]
        if spec.name in ("psi0", "units"):
            return f"other {spec.label.replace('Units', 'units')}"
        return (
            f"{spec.label} = {point_text(np.array(value)) if isinstance(value, list) else cell_text(value)}"
        )

    texts = [
        text(spec, ours[name])
        for name, spec in specs.items()
        if name in ours and ours[name] != theirs.get(name)
    ]
    return ", ".join(texts[:2])
