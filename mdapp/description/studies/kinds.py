"""Which kind of study a state describes."""

from __future__ import annotations

from mdapp.description.base import Reader
from mdapp.description.studies.base import STUDY, Study, suitable_studies
from mdapp.description.studies.grids import HeatMap, Sweep
from mdapp.description.studies.library import LibraryStudy
from mdapp.description.studies.search import Search
from mdapp.description.studies.work import WorkStudy
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import State, read

_KINDS: dict[str, type[Study]] = {
    kind.name: kind for kind in (WorkStudy, Sweep, HeatMap, Search, LibraryStudy)
}


def _kind_of_study(state: State) -> type[Study]:
    scenario = scenario_of(state)
    usual = Sweep if scenario.regime.is_about_populations else WorkStudy
    name = read(state, STUDY, usual.name)
    return _KINDS[name] if name in suitable_studies(scenario) else Sweep


STUDIES = Reader(*_KINDS.values(), choose=_kind_of_study)
