"""How much of the cores a piece of work has used and what for, which decides when it is served."""

from __future__ import annotations

import itertools
from dataclasses import dataclass, field
from enum import Enum, IntEnum, auto

SHORT_SECONDS = 0.15  # Plain work is short until it has used this much.
_CHEAP_PICTURE_SECONDS = 0.7  # A first picture that has used more lets the cheaper ones pass.
_COSTLY_PICTURE_SECONDS = 2.0  # One that has used more than this is long work.
_BRIEF_REFINEMENT_SECONDS = 1.0
_OVERDUE_SECONDS = 2.0  # Long work that has not been served for this long goes before other long work.

_serial_numbers = itertools.count()


class Purpose(Enum):
    """What work is for."""

    PLAIN = auto()
    FIRST_PICTURE = auto()  # Its visitor has nothing to look at yet.
    REFINEMENT = auto()  # It improves a picture that its visitor has.
    BACKGROUND = auto()  # Nobody waits for it, so it gets only what nobody else wants.


class _Tier(IntEnum):
    """The kinds of work, in the order in which they are served."""

    SHORT_AND_BEGUN = auto()
    SHORT = auto()
    CHEAP_PICTURE = auto()
    COSTLY_PICTURE = auto()
    OVERDUE = auto()
    BRIEF_REFINEMENT = auto()
    LONG = auto()


@dataclass(eq=False)
class Usage:
    """How much one request, or one stage of a job, has used."""

    visitor: str
    seconds: float = 0.0
    purpose: Purpose = Purpose.PLAIN
    is_dropped: bool = False  # Nobody wants the work any more.
    serial_number: int = field(default_factory=lambda: next(_serial_numbers))

    @property
    def is_background(self) -> bool:
        return self.purpose is Purpose.BACKGROUND

    @property
    def is_cheap_picture(self) -> bool:
        return self.purpose is Purpose.FIRST_PICTURE and self.seconds <= _CHEAP_PICTURE_SECONDS

    @property
    def is_long(self) -> bool:
        """Whether the work waits for all short work and all first pictures."""
        if self.purpose is Purpose.PLAIN:
            return self.seconds > SHORT_SECONDS
        if self.purpose is Purpose.FIRST_PICTURE:
            return self.seconds > _COSTLY_PICTURE_SECONDS
        return True

    def rank(self, seconds_unserved: float) -> tuple[float, float]:
        """Returns the work's place in a queue, given how long its visitor has waited. The lowest is next."""
        if self.is_long:
            return self._rank_of_long_work(seconds_unserved)
        if self.purpose is Purpose.PLAIN:
            tier = _Tier.SHORT_AND_BEGUN if self.seconds else _Tier.SHORT
            return tier, -seconds_unserved
        # Half a picture is of no use, so they are made one after another, in the order of asking.
        tier = _Tier.CHEAP_PICTURE if self.is_cheap_picture else _Tier.COSTLY_PICTURE
        return tier, self.serial_number

    def _rank_of_long_work(self, seconds_unserved: float) -> tuple[float, float]:
        if seconds_unserved > _OVERDUE_SECONDS:
            return _Tier.OVERDUE, -seconds_unserved
        if self.purpose is Purpose.REFINEMENT and self.seconds < _BRIEF_REFINEMENT_SECONDS:
            # The newest is the likeliest to be still wanted when it ends. In rotation, none might end.
            return _Tier.BRIEF_REFINEMENT, -self.serial_number
        return _Tier.LONG, -seconds_unserved
