"""What a kind of study adds to the side bar, and what it takes away."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from mdapp.web.controls import Control, Heading, Item


class Controls(NamedTuple):
    main: list[Item]  # These define the study, and are in sight.
    more: list[Item]  # These are under "More settings".
    overruled: Collection[str] = ()  # The study sets these keys itself, so their controls would do nothing.


def without(items: Sequence[Item], keys: Collection[str]) -> list[Item]:
    """Returns the items but the controls of these keys, and but any heading that is then left alone."""
    kept: list[Item] = []
    for item in reversed(items):
        is_overruled = isinstance(item, Control) and item.key in keys
        heads_nothing = isinstance(item, Heading) and (not kept or isinstance(kept[0], Heading))
        if not (is_overruled or heads_nothing):
            kept.insert(0, item)
    return kept
