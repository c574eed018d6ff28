"""What every public result adds to the solver's own."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, Self

from mdapp.computation import Solved, Summary
from mdapp.exports import files
from mdapp.exports.series import series_as_csv, series_as_npz
from mdapp.exports.xyz import series_suffixes, xyz_text
from mdapp.inputs.errors import Code, InputError
from mdapp.molecules.free.xyz import XYZ_SUFFIXES
from mdapp.runs.result import SolvedRun
from mdapp.scenario import Scenario
from mdapp.scenario.curves import mass_notes

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure


class PublicResult(Solved, Protocol):
    """A run, a packet, a swarm or exact states, as users get them."""

    @property
    def _name_in_files(self) -> str:
        """What the `run` column of its CSV file holds, and what the keys of its NPZ file begin with."""

    def plot(self) -> Figure:
        """Draws the result."""

    def save(self, path: str | os.PathLike[str], *, width: float | str | None = None) -> None:
        """Writes the result to a file."""

    def _save_figure(self, path: Path, width: float | str | None, views: Sequence[str] | str | None) -> None:
        """Writes these views to a file."""


def check_no_figure(**options: object) -> None:
    """Raises an InputError for an option that is given, since only a figure could use it."""
    for name, value in options.items():
        if value is not None:
            raise InputError(name, "is for a figure, and this file holds numbers", code=Code.CONFLICT)


def with_mass_note(summary: Summary, scenario: Scenario) -> Summary:
    """Returns a summary with a `message` if a table's mass was only assumed, as a run's has."""
    if notes := mass_notes(scenario.definition, scenario.given):
        return {"message": " ".join(notes), **summary}
    return summary


class Public:
    """A public result derives from this and from the solver's dataclass, and adds `plot`."""

    @classmethod
    def _of(cls, solved: Any) -> Self:
        """Returns the solver's result as this class. The arrays are shared, not copied."""
        return cls(**{field.name: getattr(solved, field.name) for field in dataclasses.fields(solved)})

    def save(
        self: PublicResult,
        path: str | os.PathLike[str],
        *,
        width: float | str | None = None,
        views: Sequence[str] | str | None = None,
    ) -> None:
        """Writes the result to a file, in place of any that is there.

        Args:
            path: Its suffix chooses the format. A `.csv` file has the columns of `to_dict`, below one line
                with the scenario, the warnings and the units. A `.npz` file has these and the larger arrays
                too. A molecule's run can be an extended `.xyz` file, in ASE's units and with the time in fs.
                An `.html` file has the figure of `plot`, and opens without a network. So does an `.svg`,
                `.png` or `.pdf` file, which is laid out for print and needs Kaleido.
            width: That of a printed figure, such as `"8.5cm"`, `"85mm"` or `"3.4in"`; by default 17 cm.
            views: The names of the views in a figure; by default those of `plot`.

        Raises:
            ValueError: For a bad suffix, width or view, or if the file cannot be drawn or written.
        """
        path = Path(path)
        suffix = path.suffix.lower()
        suffixes = [*files.SERIES_SUFFIXES, *files.FIGURE_SUFFIXES]
        if isinstance(self, SolvedRun):
            suffixes = [*series_suffixes(self.scenario.definition), *files.FIGURE_SUFFIXES]
        files.check_destination("path", path, suffixes)
        if suffix in files.FIGURE_SUFFIXES:
            self._save_figure(path, width, views)
            return
        check_no_figure(width=width, views=views)
        if isinstance(self, SolvedRun) and suffix in XYZ_SUFFIXES:
            content = xyz_text(self).encode()
        elif suffix == ".csv":
            content = series_as_csv({self._name_in_files: self}).encode()
        else:
            content = series_as_npz({self._name_in_files: self})
        files.write_file("path", path, content)

    def _save_figure(
        self: PublicResult, path: Path, width: float | str | None, views: Sequence[str] | str | None
    ) -> None:
        self.plot().save(path, width=width, views=views)
