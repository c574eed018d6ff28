"""The study over the published models: on which of them does adaptive mass pay?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Annotated

from mdapp.description.studies.base import Study
from mdapp.scenario import fields
from mdapp.studies.library import adaptive_points
from mdapp.studies.points import StudyPoint

EPSILON = replace(fields.EPSILON, name="s.epsilon", default=0.128, slider=(0.016, 0.512))
GAMMA = replace(fields.GAMMA, name="s.gamma", default=2, slider=(1, 4))

_kept_points = lru_cache(maxsize=8)(adaptive_points)  # The page asks again with every poll.


@dataclass(frozen=True, kw_only=True)
class LibraryStudy(Study):
    """Each published model with both rules. The scenario is only kept for the page's other tabs."""

    name = "library"

    epsilon: Annotated[float, EPSILON]
    gamma: Annotated[float, GAMMA]

    def plan(self) -> list[StudyPoint]:
        """Returns the adaptive runs. The uniform ones follow from the steps that these take."""
        return _kept_points(self.epsilon, self.gamma)
