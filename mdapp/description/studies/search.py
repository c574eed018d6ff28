"""The search for the cheapest run that meets a target."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Annotated

from mdapp.description.studies.base import Study
from mdapp.studies import cheapest

TARGET = replace(cheapest.TARGET, name="s.target")


@dataclass(frozen=True, kw_only=True)
class Search(Study):
    """The loosest tolerance at which mean p_E stays below `target`."""

    name = "cheapest"

    target: Annotated[float, TARGET]
