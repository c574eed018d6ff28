"""The files that hold what a page shows: as far as it has come, or solved again if the server has lost it."""

from __future__ import annotations

import json
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

from mdapp.computation import Solved
from mdapp.description.base import Description
from mdapp.description.comparison import COMPARISON, ComparisonPins, Motion
from mdapp.description.explorer import EXPLORER, Explorer, PinsSetting
from mdapp.description.files import saved_text
from mdapp.description.paper import PaperFigure
from mdapp.execution.keys import computation_key
from mdapp.exports.record import record_of
from mdapp.exports.rows import rows_as_csv, with_origin
from mdapp.exports.series import series_as_csv, series_as_npz
from mdapp.exports.xyz import has_atoms, xyz_text
from mdapp.inputs.errors import Code, InputError
from mdapp.runs.result import SolvedRun
from mdapp.scenario.core import Scenario
from mdapp.scenario.links.query import State, without
from mdapp.service.computations import Computations
from mdapp.service.jobs import BrowserTab
from mdapp.service.service import Service
from mdapp.studies.paper.figures import RunFigure
from mdapp.views.labels import rule_label
from mdapp.web.content import Content, Unfinished
from mdapp.web.explorer_runs import pinned_run, solve
from mdapp.web.page import Page
from mdapp.web.pages import PAGES
from mdapp.web.pages.compare import motion

_SERIES_FILES = ("series.csv", "series.npz", "trajectory.xyz")
_WITH_PINS = "pins"  # If this key is 0, a file leaves the pins out.
_PIN_KEYS = (*PinsSetting().keys, *ComparisonPins().keys)
_LOOK_SECONDS = 1.0  # A job that ends within this time gives the whole file.
_ROUND_SECONDS = 1.0  # Each round of waiting renews the lease of the download's jobs.


class File(NamedTuple):
    content: str | bytes
    is_partial: bool = False


class Download:
    """One visitor's request for one file of a page.

    Attributes:
        progress: How far the solving has come, from 0 to 1.
    """

    def __init__(self, service: Service, visitor: str, name: str, page: Page[Any], state: State) -> None:
        self.progress = 0.0
        self._service = service
        self._name = name
        self._page = page
        has_pins = state.get(_WITH_PINS) != "0" and name != "trajectory.xyz"
        self._state = state if has_pins else without(state, _PIN_KEYS)
        # A download is a tab of its own, so it leaves the jobs of the visitor's page alone. Equal requests
        # are one tab, so each finds the jobs of the one before.
        tab_name = computation_key("download", name=name, page=page.path, state=sorted(state.items()))
        self._tab = BrowserTab(visitor, tab_name)

    def so_far(self, only_if_shown: bool) -> File | None:
        """Returns the file with what is solved. It starts nothing.

        With `only_if_shown`, a part of the file must be that of a running or cancelled page.
        """
        if self._service.jobs.renew(self._tab):  # An earlier request has begun to solve the whole.
            return None
        with Computations(self._service, self._tab, "look", _LOOK_SECONDS) as computations:
            try:
                file = self._file(computations)
            finally:
                computations.wanted.clear()
        # Otherwise any parts that are there were solved for other pages, and nobody has seen just these.
        has_been_shown = computations.are_done or computations.has_remains or computations.unfinished_jobs
        return file if has_been_shown or not only_if_shown else None

    def solved(self, seconds: float) -> File | None:
        """Solves what is missing, and returns the whole file if that takes no more than about `seconds`."""
        deadline = time.monotonic() + seconds
        while True:
            with Computations(self._service, self._tab, "export", _ROUND_SECONDS) as computations:
                file = self._file(computations, only_whole=True)
                if computations.are_done:
                    computations.wanted.clear()
                    return file
            self.progress = min(job.progress for job in computations.unfinished_jobs)
            if time.monotonic() > deadline:
                return None

    def _file(self, computations: Computations, only_whole: bool = False) -> File | None:
        """Returns the file, or None if nothing for it is there yet."""
        if self._holds_packets():
            comparison = Motion.from_state(self._state)
            return self._series(comparison, motion.series(comparison, computations), computations, only_whole)
        page_solved_for(self._name, self._page).prepare(self._state, computations)
        if self._name in _SERIES_FILES:
            return self._series_of_runs(computations, only_whole)
        if self._page.declines_molecule(self._state):
            problem = "cannot show a free molecule; take this file from the explorer"
            raise InputError("page", problem, code=Code.CONFLICT)
        description = self._page.reader.read(self._state)
        if self._name == "scenario.json":
            return File(saved_text(description))
        if self._name == "record.json":
            return File(record_of(saved_text(description)))
        if self._name == "script.py":
            return self._script(description, computations)
        return self._table(description, computations, only_whole)

    def _holds_packets(self) -> bool:
        """Whether the file has Compare's own series. Unless asked, that route gives the single run's."""
        if self._name not in ("series.csv", "series.npz") or self._page.reader is not COMPARISON:
            return False
        has_pins = any(key in self._state for key in ComparisonPins().keys)
        is_asked = has_pins or self._state.get("series") == "shown"
        return is_asked and not self._page.declines_molecule(self._state)

    def _series_of_runs(self, computations: Computations, only_whole: bool) -> File | None:
        description, runs = self._runs(computations)
        if self._name != "trajectory.xyz":
            return self._series(description, runs, computations, only_whole)
        is_partial = not computations.are_done
        if not runs or (is_partial and only_whole):
            return None
        return File(_trajectory_text(runs), is_partial)

    def _series(
        self,
        description: Description,
        results: Mapping[str, Solved],
        computations: Computations,
        only_whole: bool,
    ) -> File | None:
        is_partial = not computations.are_done
        if is_partial and (only_whole or not results):
            return None
        if not results:
            raise InputError("page", "has no packet and no swarm; choose a method", code=Code.MISSING)
        write = series_as_csv if self._name == "series.csv" else series_as_npz
        return File(write(results, is_partial=is_partial, page=_page_of(description)), is_partial)

    def _runs(self, computations: Computations) -> tuple[Description, Mapping[str, SolvedRun]]:
        """Returns a figure of the paper with its runs, or for any other page the explorer's."""
        if not self._page.reader.takes_scenario:
            description = self._page.reader.read(self._state)
            if isinstance(description, PaperFigure) and isinstance(description.figure, RunFigure):
                scenarios = description.figure.runs(description.saved_scenario)
                return description, _runs_so_far(scenarios, computations)
        explorer = EXPLORER.read(self._state)
        runs = _own_runs(explorer, computations)
        for pin in explorer.pins:
            if result := pinned_run(pin, computations):
                runs[pin.name_in_files] = result
        return explorer, runs

    def _script(self, description: Any, computations: Computations) -> File | None:
        if self._page.script is None:
            raise InputError("page", "has no script", code=Code.MISSING)
        try:
            return File(self._page.script(description, computations))
        except Unfinished:
            return None

    def _table(self, description: Any, computations: Computations, only_whole: bool) -> File | None:
        content = Content()
        self._page.show(description, computations, content)
        is_partial = not computations.are_done
        has_rows = self._name in content.downloads
        if is_partial and (only_whole or not has_rows):
            return None
        if not has_rows:
            raise InputError("page", "has no table here; ask for series.csv", code=Code.MISSING)
        mark = {"partial": "yes"} if is_partial else {}
        rows = with_origin(content.rows, description.saved_scenario, page=json.dumps(_page_of(description)))
        return File(rows_as_csv(row | mark for row in rows), is_partial)


def _page_of(description: Description) -> dict[str, Any]:
    """Returns what a saved file holds beside the scenario."""
    return {"path": description.path, "settings": description.page_state}


def page_solved_for(name: str, page: Page[Any]) -> Page[Any]:
    """Returns the page whose molecules a file may need. The runs of any scenario are the explorer's."""
    if name in _SERIES_FILES and page.reader.takes_scenario:
        return PAGES[EXPLORER.path]
    return page


def _trajectory_text(runs: Mapping[str, SolvedRun]) -> str:
    """Returns the first run as extended xyz. It is the one that the molecule's view plays."""
    first = next(iter(runs.values()))
    if not has_atoms(first.scenario.definition):
        raise InputError("model", "has no atoms in space; ask for series.csv", code=Code.CONFLICT)
    return xyz_text(first)


def _own_runs(explorer: Explorer, computations: Computations) -> dict[str, SolvedRun]:
    """Returns the scenario's runs, each with its check if that has been made."""
    results, are_finished = solve(explorer, computations)
    if are_finished:
        results = [answer.value for answer in computations.checked(results)]
    return {_name_in_a_file(rule_label(result.scenario)): result for result in results}


def _runs_so_far(scenarios: Mapping[str, Scenario], computations: Computations) -> dict[str, SolvedRun]:
    """Returns the runs that have begun. One without a label is named by its rule."""
    runs = {}
    for label, scenario in scenarios.items():
        if result := computations.run(scenario).value:
            runs[_name_in_a_file(label or rule_label(scenario))] = result
    return runs


def _name_in_a_file(label: str) -> str:
    """Returns a run's name in a form such as "adaptive-random"."""
    return label.lower().replace(" = ", "=").replace(", ", "-").replace(" ", "-")
