"""Gathers what casts doubt on a run, from the run itself and at almost no cost. The tests are in doubts/."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mdapp.cautions import Caution, Doubt
from mdapp.computation import Summary
from mdapp.runs.doubts import energy, inertia, path, restricted, start, stop, table
from mdapp.runs.doubts.remedies import step_remedy
from mdapp.runs.inertia.adiabaticity import Adiabaticity, has_adiabaticity
from mdapp.runs.recording import Recording
from mdapp.scenario import Scenario


def cautions_of(
    run: Recording, summary: Summary, measures: Adiabaticity | None, check: Mapping[str, Any] | None
) -> list[Caution]:
    """Returns the cautions about a run, given the rest of its summary, and any measures and check."""
    scenario = run.scenario
    found = [
        stop.early_stop(run, summary["message"]),
        stop.failed_records(run),
        table.beyond_table(run),
        restricted.unpairing(run),
        *start.doubtful_model(scenario),
        start.degenerate_start(scenario),
        start.mass_for_masses(scenario),
        start.sudden_friction(scenario),
    ]
    # After an instability, these would only say the same again.
    if run.status != "unstable":
        causes_of_drift = [path.resonance(run), path.thin_feature(run)]
        if any(causes_of_drift):
            found += causes_of_drift
        else:
            found.append(energy.drift(scenario, summary, run.trace))
        found.append(path.crossing(run) or restricted.closing_gap(run))
        heat = energy.heating(scenario, summary, run.trace) or energy.heating_by_noise(run, summary)
        found += inertia.heavy_orbitals(heat, measures)
    if check and check["advised_step"]:
        found.append(_failed_check(scenario, check))
    return [caution for caution in found if caution]


def is_beyond_doubt(scenario: Scenario, summary: Mapping[str, Any]) -> bool:
    """Whether a run of which only the summary is left can have had no caution, wherever it went."""
    return not (
        summary["status"] != "completed"
        or scenario.definition.curves
        or has_adiabaticity(scenario)
        or start.doubtful_model(scenario)
        or start.mass_for_masses(scenario)
        or start.sudden_friction(scenario)
        or energy.drift(scenario, summary)
        or energy.heating(scenario, summary)
        or energy.noise_may_heat(scenario)
        or path.may_be_doubtful(scenario)
    )


def _failed_check(scenario: Scenario, check: Mapping[str, Any]) -> Caution:
    remedy = step_remedy(scenario, check["advised_step"])
    return Caution(
        code=Doubt.CHAOS if check["chaotic"] else Doubt.FINER_STEP,
        place=remedy.field,
        title="The motion is chaotic" if check["chaotic"] else "A finer step disagrees",
        text=check["message"],
        remedy=remedy.label,
        changes=remedy.changes,
    )
