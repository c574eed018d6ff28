"""Single runs: `simulate`, `simulate_many` and the `Result` that they return."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Unpack

from mdapp.api.figures import figure_of
from mdapp.api.public import Public
from mdapp.api.spectra import Spectrum
from mdapp.computation import finish
from mdapp.inputs.display import summary_html
from mdapp.runs.batch import run_batch
from mdapp.runs.continuation import continued
from mdapp.runs.inertia.adiabaticity import Adiabaticity
from mdapp.runs.result import SolvedRun
from mdapp.runs.run import Run
from mdapp.runs.simulate import solve
from mdapp.runs.summary import MEASURES
from mdapp.runs.vibrations.shift import measured_adiabaticity
from mdapp.runs.vibrations.spectrum import spectrum_of
from mdapp.scenario import Scenario
from mdapp.scenario.keywords import Keywords
from mdapp.views import plots

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure

_SHOWN_IN_A_NOTEBOOK = ("steps", "x", "p", "mean_pe", "populations", "hops", "energy_drift", "max_mass")


class Result(Public, SolvedRun):
    """What `simulate` returns. Arrays have a row for each record, in the scenario's units.

    `density` is the time spent in each cell of `box`, and `seconds` the time that the solver took.
    """

    @property
    def _name_in_files(self) -> str:
        if self.scenario.solver.method.has_fictitious_mass:
            return self.scenario.mass_rule
        return self.scenario.method

    def continued(self, /, **changes: Unpack[Keywords]) -> Scenario:
        """The scenario that carries on from the end of this run, with fresh random numbers.

        Args:
            changes: As for `Scenario.replace`. `t_end` is how much longer to run, since the new run's clock
                starts at 0; by default it is as long again.

        Returns:
            A Scenario that starts with this run's last nuclei and electrons, even if it stopped early.

        Raises:
            ValueError: For a bad value, another model, or a method that cannot take these electrons.
        """
        return continued(self, changes)

    def spectrum(self, *, progress: Callable[[float], object] | None = None) -> Spectrum:
        """The vibrational spectrum: the power of the mass-weighted velocities of all coordinates.

        It does not depend on `samples`. If the records are too sparse, the same path is solved again.

        Args:
            progress: Called every few milliseconds with the share that is done. It may raise to give up.

        Returns:
            A Spectrum, with `frequencies`, `intensities` and `peaks`.

        Raises:
            ValueError: If the nuclei do not vibrate, or for under five periods. It names a `t_end` to try.
        """
        return Spectrum._of(spectrum_of(self, progress))

    def adiabaticity(self) -> Adiabaticity:
        """Measures a Car-Parrinello run at physical masses against Born-Oppenheimer dynamics.

        The force bias is taken along the path. The frequency shift comes from the two spectra, which takes up
        to two more runs. A short, chaotic or thermostatted run gets the estimate that `summary` has.

        Returns:
            An Adiabaticity, with `frequency_shift`, `force_bias`, `separation`, and the emass and dt to try.

        Raises:
            ValueError: For another kind of run, or one in which nothing vibrates.
        """
        return measured_adiabaticity(self)

    def plot(
        self,
        *others: Result,
        views: Sequence[str] | None = None,
        observable: str | None = None,
        basis: str | None = None,
        measure: Sequence[str] | str | None = None,
    ) -> Figure:
        """Draws the dashboard's views of this run.

        Args:
            others: More results, to draw in the same views.
            views: Names such as `map`, `mass`, `pe`, `energy`, `average`, `error`, `populations`, `levels`,
                `gap`, `position`, `momentum`, `energies`, `bond`, `phase`, `spectrum`, `temperature`,
                `diabatic`, `coupling` and `coherence`. By default those of the Overview. A free molecule has
                `molecule`, `angle`, `dihedral` and `peak` too, and none that survey its surfaces.
            observable: The one to average; by default the model's first.
            basis: That of the populations, `adiabatic` or `diabatic`.
            measure: A free molecule's bonds, angles and dihedrals to draw, such as `"O1-H2, H2-O1-H3"`.

        Returns:
            A Plotly figure, which has `save` too.

        Raises:
            ValueError: For a name that this run does not have.
        """
        results = [self, *others]
        panels = plots.of_runs(results, views, observable, basis, measure)
        return figure_of(panels, [result.scenario for result in results])

    def _save_figure(self, path: Path, width: float | str | None, views: Sequence[str] | str | None) -> None:
        self.plot(views=views).save(path, width=width)  # A run has more views than `plot` draws by itself.

    def _repr_html_(self) -> str:
        scenario = self.scenario
        title = f"{scenario.definition.title}, {scenario.solver.method.label}. {self.message}"
        summary = self.summary() | {"units": scenario.units}
        if self.check:
            summary["check"] = "passed" if self.check["passed"] else "failed"
        return summary_html(title, summary, *_SHOWN_IN_A_NOTEBOOK, *MEASURES, "units", "check")


def simulate(
    scenario: Scenario,
    *,
    samples: int = 1000,
    progress: Callable[[float], object] | None = None,
    check: bool = False,
    even_times: bool = False,
) -> Result:
    """Runs a scenario to its end, or until it goes wrong.

    Args:
        scenario: What to run.
        samples: How many records to spread over the run, from 1 to 1e5. Fast motion gets up to about four
            times as many, however many steps there are.
        progress: Called every few milliseconds with the time reached. It may raise to give up.
        check: Whether to solve with finer steps too. `summary()["check"]` then tells how far that moves it.
        even_times: Whether to record at exactly `numpy.linspace(0, t_end, samples + 1)`. The trajectory and
            its summary stay the same. A run that stops early has the times that it reached, and then a last
            record where it stopped.

    Returns:
        A Result. A run that goes wrong is one too: see its `status` and `warnings`.

    Raises:
        ValueError: If `samples` is out of range.
    """
    if not isinstance(scenario, Scenario):
        raise TypeError(f"simulate takes a Scenario, not {type(scenario).__name__}")

    def finish_run(run: Run) -> SolvedRun:
        if progress is None:
            return finish(run)
        return finish(run, lambda _share: progress(run.t * scenario.scales.time))

    solved = solve(scenario, samples=samples, even_times=even_times, check=check, finish=finish_run)
    return Result._of(solved)


def simulate_many(
    scenarios: Iterable[Scenario], *, samples: int = 1000, threads: int | None = None
) -> list[Result]:
    """Runs many scenarios side by side: several times sooner than `simulate`, and the same to the last bit.

    Args:
        scenarios: What to run.
        samples: As for `simulate`.
        threads: How many cores to use; by default all.

    Returns:
        A Result for each scenario, in their order.

    Raises:
        ValueError: If `samples` is out of range.
    """
    if isinstance(scenarios, Scenario):
        raise TypeError("simulate_many takes a list of Scenarios; for one, use simulate")
    scenarios = list(scenarios)
    if not all(isinstance(scenario, Scenario) for scenario in scenarios):
        raise TypeError("simulate_many takes Scenarios")
    results: dict[int, Result] = {}

    def keep(index: int, solved: SolvedRun) -> None:
        results[index] = Result._of(solved)

    run_batch(scenarios, keep, samples=samples, threads=threads)
    return [results[index] for index in range(len(scenarios))]
