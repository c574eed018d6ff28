"""A file of JSON lines, one for each finished run, from which a sweep can resume."""

from __future__ import annotations

import json
from pathlib import Path

from mdapp.computation import Summary
from mdapp.dynamics.driver.cautions import is_beyond_doubt
from mdapp.execution.executors import run_key
from mdapp.inputs.errors import InputError
from mdapp.scenario import Scenario

_RELEASED_SOLVER = "d687f174a4a75152"  # the `solver_version` of 1.0.0, whose plain runs are still ours


class SweepFile:
    _HEADER = '{"mdapp_sweep": 1}'

    def __init__(self, path: Path) -> None:
        self._path, self._known = path, dict[str, Summary]()
        try:
            text = path.read_text("utf-8-sig", errors="replace") if path.exists() else ""
        except OSError as error:
            raise InputError("output", f"cannot read {str(path)!r}: {error.strerror}") from None
        if text and not text.startswith(self._HEADER):
            raise InputError("output", f"{str(path)!r} exists and is not a sweep file; it was left as it is")
        for line in text.splitlines()[1:]:
            try:
                entry = json.loads(line)
                self._known[entry["key"]] = dict(entry["summary"])
            except (ValueError, KeyError, TypeError):
                continue  # cut short by the interruption, so that run is made again
        self._append("" if text.endswith("\n") else "\n" if text else self._HEADER + "\n")

    def get(self, scenario: Scenario) -> Summary | None:
        return self._known.get(run_key(scenario)) or self._released(scenario)

    def _released(self, scenario: Scenario) -> Summary | None:
        """A run by 1.0.0, unless it would now come out otherwise or might earn a warning, which it lacks."""
        summary = self._known.get(run_key(scenario, _RELEASED_SOLVER))
        if summary is None or (scenario.is_adaptive and scenario.solver.scheme.is_reversible()):
            return None
        return {**summary, "warnings": []} if is_beyond_doubt(scenario, summary) else None

    def put(self, scenario: Scenario, summary: Summary) -> None:
        self._known[key := run_key(scenario)] = summary
        self._append(json.dumps({"key": key, "scenario": scenario.to_dict(), "summary": summary}) + "\n")

    def _append(self, text: str) -> None:
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise InputError("output", f"cannot write {str(self._path)!r}: {error.strerror}") from None
