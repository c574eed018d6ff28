"""Sweeps, the cheapest run, and the ergodic limit."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mdapp.analysis import ergodic
from mdapp.api.figures import figure_of
from mdapp.api.public import check_no_figure
from mdapp.exports import files
from mdapp.exports.rows import rows_as_columns, rows_as_csv
from mdapp.inputs.display import table_html
from mdapp.inputs.errors import Code, InputError
from mdapp.scenario import Scenario
from mdapp.studies import largest_emass
from mdapp.studies.cheapest import TARGET, answer_of, best_of, failure, search
from mdapp.studies.emass_trials import Solver
from mdapp.studies.ensembles import MEMBERS
from mdapp.studies.overview import leading_quantity, overview
from mdapp.studies.points import executor_for, run_points
from mdapp.studies.sweep_rows import SweepRows
from mdapp.studies.sweeps import grid, namesake_warnings
from mdapp.views import plots

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure

_SHOWN_POINTS = 20  # A notebook's table ends after this many.


class Sweep(SweepRows):
    """A list with a dict for each run. `varied` has the names that were varied."""

    def to_dict(self) -> dict[str, list[Any]]:
        """Returns columns for `pandas.DataFrame`, with one number or text in each cell."""
        return rows_as_columns(self)

    def plot(self, quantity: str = "mean_pe") -> Figure:
        """Draws a quantity against the first varied number, or a heat map over two of them.

        A point is the median of its members, or their mean if the method hops.

        Args:
            quantity: A column of `to_dict`, such as `final_pe`, `x.1`, `diabatic0` or `mean x`.

        Returns:
            A Plotly figure, which has `save` too.

        Raises:
            ValueError: If the quantity is unknown, or no number was varied.
        """
        panels = plots.of_sweep(self, quantity)
        vary = {name: list(dict.fromkeys(row[name] for row in self)) for name in self.varied}
        members = 1 + max(row["member"] for row in self)
        return figure_of(panels, [Scenario(**self[0]["scenario"])], vary=vary, members=members)

    def save(self, path: str | os.PathLike[str], *, width: float | str | None = None) -> None:
        """Writes the sweep to a file, in place of any that is there.

        Args:
            path: Its suffix chooses the format. A `.csv` file has the columns of `to_dict`, with a line for
                each run. An `.html`, `.svg`, `.png` or `.pdf` file has the figure of `plot`.
            width: That of a printed figure, such as `"8.5cm"`, `"85mm"` or `"3.4in"`; by default 17 cm.

        Raises:
            ValueError: For another suffix, if the file cannot be written, or if there is no figure to draw.
        """
        path = Path(path)
        files.check_destination("path", path, (".csv", *files.FIGURE_SUFFIXES))
        if path.suffix.lower() in files.FIGURE_SUFFIXES:
            self.plot().save(path, width=width)
            return
        check_no_figure(width=width)
        files.write_file("path", path, rows_as_csv(self).encode())

    def _repr_html_(self) -> str:
        headers, lines = overview(self, self.varied, leading_quantity(self, self.varied))
        table = [headers, *lines[:_SHOWN_POINTS]]
        if len(lines) > _SHOWN_POINTS:
            table.append([f"and {len(lines) - _SHOWN_POINTS} more"])
        doubts = []
        if doubtful := [row for row in self if row["warnings"]]:
            doubts.append(f"{len(doubtful)} of the runs have warnings; see their rows.")
        return table_html(f"A sweep of {len(self)} runs", table, doubts)


def sweep(
    scenario: Scenario,
    vary: Mapping[str, Iterable[Any]],
    *,
    members: int = 1,
    scheduler: str | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Sweep:
    """Runs every combination of some values.

    Args:
        scenario: What all runs have in common.
        vary: Lists of values, by the name of a parameter, a field or a component such as `x0.1`. Where a
            parameter shares a field's name, `gamma` is the field and `parameters.gamma` the model's own.
        members: How many nearby starts to run for each combination.
        scheduler: The address of a Dask scheduler to run on, such as `tcp://host:8786`.
        output: A file that keeps each run as it ends. The same call then resumes from it.

    Returns:
        A list with a dict for each run: its summary, the varied values, `member` and `scenario`. It goes
        straight into `pandas.DataFrame`, and has `to_dict()`, `plot()` and `save()`.

    Raises:
        ValueError: For a name or a value that is not allowed or has no effect, or over 100 000 runs.
    """
    members = MEMBERS.parse(members)
    points = grid(scenario, vary, members)
    for text in namesake_warnings(scenario, vary):
        warnings.warn(text, stacklevel=2)
    rows = run_points(points, members, executor_for(scheduler, output))
    return Sweep(rows, varied=list(points[0].labels))


def cheapest(
    scenario: Scenario,
    mean_pe: float | None = None,
    *,
    frequency_shift: float | None = None,
    members: int = 1,
    scheduler: str | None = None,
) -> Scenario:
    """Searches for the run that meets a target in the fewest steps. Give one of the two targets.

    For `mean_pe` it sets epsilon, or the uniform mass. It tries no epsilon above 0.256, and no mass below
    15.26, so an answer at that bound may not be the cheapest.

    For `frequency_shift` it sets Car-Parrinello's `emass` and `dt`, whatever the method was. The emass is
    the largest, to 3 %, that also keeps the orbitals 3 times faster than the nuclei. The shift is measured
    without friction. Nuclei at rest in a minimum get the momenta of 300 K, and a run that is too short
    for a spectrum is made longer. For a free molecule the shift is estimated, at the cost of about 100 steps.

    Args:
        scenario: The problem. It must start in the ground state.
        mean_pe: The largest mean p_E that will do, with the scenario's method and mass rule.
        frequency_shift: The largest relative shift against Born-Oppenheimer dynamics that will do, such as
            0.01 for 1 %. It needs a molecule, or a model with masses.
        members: For `mean_pe`, how many nearby starts to run. More than half of them must meet the target,
            which need not include the scenario's own start. Use 8 or more for chaotic motion.
        scheduler: For `mean_pe`, the address of a Dask scheduler to run on, such as `tcp://host:8786`.

    Returns:
        The Scenario that was found. For `mean_pe`, its step passes the check unless one was given.

    Raises:
        ValueError: If no run of up to 2e8 steps meets the target, the method has no mass to choose, or
            nothing vibrates. For a free molecule the limit is about half a minute a run.
    """
    members = MEMBERS.parse(members)
    if mean_pe is not None and frequency_shift is not None:
        problem = "mean_pe and frequency_shift both set the target; give only one of them"
        raise InputError("frequency_shift", problem, code=Code.CONFLICT)
    if frequency_shift is not None:
        if members > 1:
            problem = (
                "is for a target of mean_pe; a frequency shift is measured from the scenario's own start"
            )
            raise InputError("members", problem, code=Code.CONFLICT)
        return _with_largest_emass(scenario, largest_emass.TARGET.parse(frequency_shift))
    if mean_pe is None:
        raise InputError("target", "give either mean_pe or frequency_shift", code=Code.MISSING)

    target = TARGET.parse(mean_pe)
    run = partial(run_points, executor=executor_for(scheduler))
    rows = search(scenario, target, members, run)
    best = best_of(rows, target)
    if best is None:
        raise InputError("target", failure(scenario, rows, target), code=Code.UNSOLVED)
    return answer_of(scenario, best)


def _with_largest_emass(scenario: Scenario, target: float) -> Scenario:
    trials = largest_emass.prepared(scenario, target, Solver())
    rows = largest_emass.search(trials, target)
    best = largest_emass.best_of(rows, target)
    if best is None:
        problem = largest_emass.failure(rows, target)
        raise InputError("frequency_shift", problem, code=Code.UNSOLVED)
    return trials.at(best["emass"])


def ergodic_limits(scenario: Scenario) -> dict[str, float] | None:
    """The value that each time average settles on, if the path visits all of the allowed region.

    It is the mean over that region with the weight (E - lambda0)^(d/2 - 1). With a thermostat it is the
    canonical average, with the weight exp(-lambda0 / kT), in any number of coordinates. It is None under
    damping alone.

    Args:
        scenario: The model, its energy and its start.

    Returns:
        The limit of each observable, by name. None for a free molecule, or if the motion is not confined,
        has over two coordinates, or does not keep to the lowest surface.
    """
    return ergodic.ergodic_limits(scenario)
