"""A file of JSON lines, one for each finished run, from which a sweep can resume.

A table of curves has a line of its own, before the first run that refers to it.
"""

from __future__ import annotations

import json
from pathlib import Path

from mdapp.computation import Summary
from mdapp.execution.keys import run_key
from mdapp.inputs.errors import Code, InputError
from mdapp.runs.cautions import is_beyond_doubt
from mdapp.runs.close_populations import may_have_close_levels
from mdapp.scenario import Scenario
from mdapp.scenario.curves import TableText, without_table

_HEADER = '{"mdapp_sweep": 1}'

# A run's key holds a hash of the solver's source. These are the hashes of the releases, whose files are
# still read. A change that gives a run other numbers or warnings must exclude that run in `SweepFile.get`.
_FIRST_RELEASE = "d687f174a4a75152"
_SECOND_RELEASE = "f3a1e2e245e1883b"


class SweepFile:
    """The summaries in a file, as a `Memory` for an executor. The file is made if it does not exist."""

    def __init__(self, path: Path) -> None:
        self._path = path
        text = self._read()
        if text and not text.startswith(_HEADER):
            problem = f"{str(path)!r} exists and is not a sweep file; it was left as it is"
            raise InputError("output", problem, code=Code.CONFLICT)
        self._summaries, self._tables = _contents(text)

        if not text:
            self._append(_HEADER + "\n")
        elif not text.endswith("\n"):
            self._append("\n")
        else:
            self._append("")  # A file that cannot be written is refused before any run is made.

    def get(self, scenario: Scenario) -> Summary | None:
        """Returns the summary of this scenario's run, if the file has one that still holds."""
        return self._summaries.get(run_key(scenario)) or self._from_a_release(scenario)

    def put(self, scenario: Scenario, summary: Summary) -> None:
        """Adds a line for this run."""
        key = run_key(scenario)
        self._summaries[key] = summary
        if scenario.curves:
            self._put_table(scenario.curves)
        entry = {"key": key, "scenario": without_table(scenario.to_dict()), "summary": summary}
        self._append(json.dumps(entry) + "\n")

    def _put_table(self, table: TableText) -> None:
        if table.reference not in self._tables:
            self._append(json.dumps({"reference": table.reference, "curves": table}) + "\n")
            self._tables.add(table.reference)

    def _from_a_release(self, scenario: Scenario) -> Summary | None:
        summary = self._summaries.get(run_key(scenario, _SECOND_RELEASE)) or self._from_first_release(
            scenario
        )
        if summary and may_have_close_levels(scenario, summary["x"]):
            return None  # The releases took the order and the states of equal levels from rounding errors.
        return summary

    def _from_first_release(self, scenario: Scenario) -> Summary | None:
        summary = self._summaries.get(run_key(scenario, _FIRST_RELEASE))
        if summary is None:
            return None
        if scenario.is_adaptive and scenario.solver.scheme.is_reversible():
            return None  # That release gave other numbers for such a run.
        if not is_beyond_doubt(scenario, summary):
            return None  # That release had no warnings, and this run might earn one.
        return {**summary, "warnings": []}

    def _read(self) -> str:
        try:
            return self._path.read_text("utf-8-sig", errors="replace") if self._path.exists() else ""
        except OSError as error:
            problem = f"cannot read {str(self._path)!r}: {error.strerror}"
            raise InputError("output", problem, code=Code.UNAVAILABLE) from None

    def _append(self, text: str) -> None:
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            problem = f"cannot write {str(self._path)!r}: {error.strerror}"
            raise InputError("output", problem, code=Code.UNAVAILABLE) from None


def _contents(text: str) -> tuple[dict[str, Summary], set[str]]:
    """Returns the summaries in the lines below the header, by their keys, and the tables' references."""
    summaries = {}
    tables = set()
    for line in text.splitlines()[1:]:
        try:
            entry = json.loads(line)
            if "curves" in entry:
                tables.add(entry["reference"])
            else:
                summaries[entry["key"]] = dict(entry["summary"])
        except (ValueError, KeyError, TypeError):
            continue  # An interruption cut this line short, so its run is made again.
    return summaries, tables
