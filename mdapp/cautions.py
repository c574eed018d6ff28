"""What casts doubt on a result, for every kind of computation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from mdapp.inputs.numbers import rounded_text


class Doubt(StrEnum):
    """What kind of doubt a caution raises. Code asks this; the sentences are only for people."""

    STOPPED = "stopped"  # The run ended before its time.
    HEATING = "heating"  # Car-Parrinello's electrons gain energy.
    ADIABATICITY = "adiabaticity"  # Car-Parrinello's orbitals are too heavy for the vibrations.
    DRIFT = "drift"  # The energy is not conserved.
    RESONANCE = "resonance"  # The step is too long for the electrons' fastest motion.
    UNRESOLVED = "unresolved"  # The potential has a feature that the step or the grid does not resolve.
    FRICTION = "friction"  # The step is too long for the friction.
    CROSSING = "crossing"  # The lowest two levels meet on the path.
    UNSTABLE_STATE = "unstable-state"  # An unrestricted state lies below a molecule's restricted one.
    FAILED_RECORD = "failed-record"  # The short step to one of the even times failed.
    DEGENERATE_START = "degenerate-start"  # The lowest two levels are equal at the start.
    MODEL = "model"  # The model itself is doubtful.
    BEYOND_TABLE = "beyond-table"  # The result depends on how the curves go on beyond their table.
    MASS_FOR_MASSES = "mass-for-masses"  # M looks like a physical mass in the wrong field.
    CHAOS = "chaos"  # Nearby paths part, so a finer step gives another path.
    FINER_STEP = "finer-step"  # A finer step gives another result.
    LOST_MEMBERS = "lost-members"  # Some members of a swarm did not reach the end.
    LEFT_THE_BOX = "left-the-box"  # Part of a packet left its grid.
    NO_TEMPERATURE = "no-temperature"  # An exact result leaves the temperature and the friction out.


@dataclass(frozen=True, kw_only=True)
class Caution:
    """One doubt about a result, and what to do about it."""

    code: Doubt
    place: str  # The field of the scenario that it is about, such as "step".
    title: str  # This stands for the text where there is little room.
    text: str  # What is doubtful, and what to try.
    is_numerical: bool = True  # The result may not solve the equations; else they may not suit the problem.
    remedy: str = ""  # A few words for a button that follows the advice.
    changes: Mapping[str, Any] = field(default_factory=dict)  # The fields that this button sets.


def short(value: float) -> str:
    """Returns a number with the two digits that a caution gives."""
    return rounded_text(value, 2)
