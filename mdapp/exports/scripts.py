"""What a page shows, as Python that solves it again."""

from __future__ import annotations

import pprint
from collections.abc import Sequence

from mdapp.scenario import Scenario


def _definition(scenario: Scenario, *left_out: str) -> list[str]:
    arguments = [
        f"    {name}={pprint.pformat(value, sort_dicts=False, width=10_000)},"
        for name, value in scenario.to_dict().items()
        if name not in left_out
    ]
    return ["", "scenario = mdapp.Scenario(", *arguments, ")"]


def of_runs(scenarios: Sequence[Scenario]) -> str:
    lines = ["import mdapp"]
    for scenario in scenarios:
        lines += [*_definition(scenario), "result = mdapp.simulate(scenario)", "print(result.summary())"]
    return "\n".join(lines) + "\n"


def of_comparison(scenario: Scenario, methods: Sequence[Scenario], members: int, samples: int) -> str:
    """A swarm chooses its own integrator and step, so those of a single run are left out."""
    shared = scenario.to_dict()
    lines = ["import mdapp", *_definition(scenario, "integrator", "step"), "results = []"]
    if scenario.definition.dimensions <= 2:
        lines.append(f"results.append(mdapp.wave_packet(scenario, samples={samples}))")
    for each in methods:
        own = {"method": each.method} | {
            spec.name: getattr(each, spec.name)
            for spec in each.solver.method.fields
            if spec.name not in shared
        }
        changes = ", ".join(f"{name}={value!r}" for name, value in own.items() if value is not None)
        lines.append(
            f"results.append(mdapp.swarm(scenario.replace({changes}), {members}, samples={samples}))"
        )
    return "\n".join([*lines, "for result in results:", "    print(result.summary())"]) + "\n"
