"""What a run leaves behind: thinned series, statistics from every step, and why it stopped."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array
from mdapp.computation import Summary
from mdapp.dynamics.driver import setup, stops
from mdapp.dynamics.driver.cautions import Caution, cautions, with_finer_step
from mdapp.dynamics.driver.populations import populations_of
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW, Sample
from mdapp.inputs.display import summary_html
from mdapp.inputs.errors import InputError, suggestion
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

SERIES = Sample._fields


@dataclass(frozen=True, eq=False, repr=False)
class SolvedRun:
    """What `simulate` returns. Arrays have a row for each record, in the scenario's units.

    `density` is the time spent in each cell of `box`, and `seconds` the time that the solver took.
    """

    scenario: Scenario
    records: Array  # internal: whole state vectors, see physics/layout.py
    density: Array
    seconds: float
    check: dict[str, Any] | None = None  # see check.py

    @cached_property
    def t(self) -> Array:
        """Shape (records,)."""
        scaled, scenario = self.records[:, ROW["t"]], self.scenario
        return np.where(scaled == scenario.scaled_duration, scenario.t_end, scaled * scenario.scales.time)

    @property
    def x(self) -> Array:
        """Shape (records, d)."""
        return self.records[:, layout.PHASE :][:, : self.scenario.definition.dimensions]

    @property
    def p(self) -> Array:
        """Shape (records, d)."""
        return self._scaled_momenta * self.scenario.scales.momenta

    @property
    def velocity(self) -> Array:
        """dx/dt, shape (records, d)."""
        return self._scaled_momenta * self.scenario.scales.weights / self.scenario.scales.time

    @property
    def _scaled_momenta(self) -> Array:
        return self.records[:, setup.shape_of(self.scenario).p :][:, : self.scenario.definition.dimensions]

    def populations(self, basis: str = "adiabatic") -> Array:
        """The share of the electrons in each state. A method that hops counts its active surface.

        Its diabatic shares are estimates that only hold on average over many runs, and may leave 0 to 1.

        Args:
            basis: `adiabatic` for the levels, or `diabatic` for the rows of the matrix.

        Returns:
            Shape (records, states).
        """
        return self._populations[BASIS.parse(basis)].T

    @cached_property
    def _populations(self) -> dict[str, Array]:
        return populations_of(self.scenario, self.records.T)

    @property
    def psi(self) -> NDArray[np.complex128]:
        """Shape (records, orbitals, basis size); a potential has one orbital."""
        shape = setup.shape_of(self.scenario)
        parts = self.records[:, shape.psi : shape.end].reshape(-1, 4, shape.occupied, shape.basis)
        return parts[:, 0] + 1j * parts[:, 1]

    @property
    def pe(self) -> Array:
        """The share of the electrons outside the ground state, shape (records,)."""
        return self.series("pe")

    @property
    def mass(self) -> Array:
        """M, shape (records,)."""
        return self.series("mass")

    @property
    def box(self) -> Array:
        """The range of the first two coordinates that `density` covers, shape (min(d, 2), 2)."""
        return setup.density_box(self.scenario)

    def series(self, name: str) -> Array:
        """One measured quantity at the recorded times.

        Args:
            name: `mass`, `pe`, `drift`, `mean_field`, `ground`, `fictitious`, `norm_error`, `mu0`, `gap`,
                `lambda0` or `true_gap`. A method that hops has `surface`, `hops` and `frustrated_hops` too.

        Returns:
            Shape (records,). The mass of a method that has none is NaN.

        Raises:
            ValueError: For an unknown name.
        """
        if name in (own := setup.own_rows(self.scenario)._fields):
            return self.records[:, setup.shape_of(self.scenario).own + own.index(name)]
        return self._column(name, layout.NOW)

    def extremes(self, name: str) -> tuple[Array, Array]:
        """The least and the greatest value over every step since the record before, so that no spike is lost.

        Args:
            name: As for `series`. The energy levels, from `mu0` on, are known at the records only.

        Returns:
            Two arrays of shape (records,).

        Raises:
            ValueError: For an unknown name.
        """
        if name in SERIES[layout.WATCHED :]:
            return self.series(name), self.series(name)
        return self._column(name, layout.LOW), self._column(name, layout.HIGH)

    def _column(self, name: str, block: int) -> Array:
        if name not in SERIES:
            raise InputError("series", f"unknown '{name}'; {suggestion(name, SERIES)}")
        if name == "mass" and not self.scenario.solver.method.has_mass:
            return np.full(len(self.records), np.nan)
        unit = 1.0 if name in ("mass", "pe", "norm_error") else self.scenario.scales.energy
        return self.records[:, block + SERIES.index(name)] * unit

    def averages(self) -> dict[str, Array]:
        """Returns the running time average of each observable by name, with shape (records,)."""
        return dict(self._averages)

    @cached_property
    def _averages(self) -> dict[str, Array]:
        integrals, begun = self.records[:, layout.INTEGRALS : layout.CROSSING].T, self.t > 0
        means = np.where(
            begun,
            integrals / np.where(begun, self.records[:, ROW["t"]], 1),
            self.scenario.start.observables[:, None],
        )
        return dict(zip(self.scenario.definition.observables, means, strict=True))

    @property
    def restart_times(self) -> Array:
        """The first record after each restart."""
        return self.t[1:][np.diff(self.records[:, ROW["restarts"]]) > 0]

    @cached_property
    def smooth_records(self) -> int:
        """How many records from the first lie close enough together to draw the path through."""
        steps = np.diff(self.records[:, ROW["steps"]])
        apart = (np.diff(self.t) > 2.5 * setup.smooth_spacing(self.scenario)) & (steps > 3)
        return int(apart.argmax()) + 1 if apart.any() else len(self.records)

    @property
    def status(self) -> str:
        """`completed`, or a word for why the run stopped early."""
        return stops.STATUS_WORDS[int(self.records[-1, ROW["status"]])]

    @property
    def message(self) -> str:
        """How the run ended, and what to try if it stopped early."""
        last = {name: float(self.records[-1, row]) for name, row in ROW.items()}
        chaos = (
            [self.check["message"]] if self.check and self.check["chaotic"] and self.check["passed"] else []
        )
        return " ".join(
            [
                stops.reason(self.scenario, last, self.x[-1], self._scaled_momenta[-1]),
                *self.scenario.notes,
                *chaos,
                *self._on_a_line_of_symmetry,
            ]
        )

    @property
    def _on_a_line_of_symmetry(self) -> list[str]:
        model = self.scenario.definition
        if not model.off_centre or np.ptp(self.x, axis=0)[np.not_equal(model.off_centre, model.x0)].all():
            return []
        start = [float(f"{x:.3g}") for x in model.off_centre]
        return [f"This path keeps to a line of symmetry, unlike a packet; try x0 = {start}, or a swarm."]

    @cached_property
    def cautions(self) -> list[Caution]:
        """Internal: the warnings, each with its remedy."""
        found = list(cautions(self, self._numbers))
        if self.check and (step := self.check["advised_step"]):
            title = "The motion is chaotic" if self.check["chaotic"] else "A finer step disagrees"
            found.append(with_finer_step(title, "", step)._replace(text=self.check["message"]))
        return found

    @property
    def warnings(self) -> list[str]:
        """What casts doubt on this result, and what to try. Empty when all is well."""
        return [caution.text for caution in self.cautions]

    def summary(self) -> Summary:
        """Returns the outcome, ready for JSON. Means and maxima are over every step."""
        checked = {"check": self.check} if self.check else {}
        return copy.deepcopy({**self._numbers, "warnings": self.warnings, **checked})

    @cached_property
    def _numbers(self) -> Summary:
        last = {name: float(self.records[-1, row]) for name, row in ROW.items()}
        kept_steps = last["steps"] - last["rejected_steps"]

        counts = ("hops", "frustrated_hops") if self.scenario.solver.method.hops else ()
        hops = {name: int(self.series(name)[-1]) for name in counts}

        def largest(name: str) -> float:
            low, high = self.extremes(name)
            return float(max(-low.min(), high.max())) + 0.0  # never -0

        return {
            "status": self.status,
            "message": self.message,
            "t": float(self.t[-1]),
            "steps": int(last["steps"]),
            "x": self.x[-1].tolist(),
            "p": self.p[-1].tolist(),
            "final_pe": last["pe"],
            "mean_pe": last["pe_integral"] / last["t"] if last["t"] else last["pe"],
            "mean_pe_per_step": last["pe_sum"] / kept_steps if kept_steps else last["pe"],
            "max_pe": largest("pe"),
            "energy_drift": largest("drift"),
            "ground_energy_error": largest("ground"),
            "max_mass": largest("mass") if self.scenario.solver.method.has_mass else None,
            "max_fictitious_energy": largest("fictitious"),
            "norm_error": largest("norm_error"),
            "restarts": int(last["restarts"]),
            "rejected_steps": int(last["rejected_steps"]),
            "averages": {name: float(mean[-1]) for name, mean in self.averages().items()},
            "populations": {
                basis: each.tolist()
                for basis, each in populations_of(self.scenario, self.records[-1]).items()
            },
            **hops,
            "seconds": self.seconds,
        }

    def to_dict(self) -> dict[str, Array]:
        """Returns columns for `pandas.DataFrame`, each of shape (records,), as in a series export."""
        columns = {"t": self.t}
        for name, vectors in (("x", self.x), ("p", self.p)):
            columns |= {f"{name}{k}": component for k, component in enumerate(vectors.T, 1)}
        columns |= {name: self.series(name) for name in SERIES}
        for name in SERIES[: layout.WATCHED]:
            columns[f"{name}_min"], columns[f"{name}_max"] = self.extremes(name)
        columns |= {f"mean {name}": mean for name, mean in self.averages().items()}
        for basis in BASIS.options:
            columns |= {f"{basis}{k}": share for k, share in enumerate(self.populations(basis).T)}
        if self.scenario.solver.method.hops:
            columns |= {name: self.series(name) for name in ("surface", "hops", "frustrated_hops")}
        return {name: column.copy() for name, column in columns.items()}

    def plot(
        self,
        *others: SolvedRun,
        views: Sequence[str] | None = None,
        observable: str | None = None,
        basis: str | None = None,
    ) -> Figure:
        """Draws the dashboard's views of this run.

        Args:
            others: More results, to draw in the same views.
            views: Names such as `map`, `mass`, `pe`, `energy`, `average`, `error`, `populations`, `levels`,
                `gap`, `position` and `momentum`. By default those of the Overview.
            observable: The one to average; by default the model's first.
            basis: Of the populations, `adiabatic` or `diabatic`.

        Returns:
            A Plotly figure.

        Raises:
            ValueError: For a name that this run does not have.
        """
        from mdapp.views import plots

        return plots.of_runs([self, *others], views, observable, basis)

    def _repr_html_(self) -> str:
        title = f"{self.scenario.definition.title}, {self.scenario.solver.method.label}. {self.message}"
        shown = "steps", "x", "p", "mean_pe", "populations", "hops", "energy_drift", "max_mass"
        summary = self.summary() | {"units": self.scenario.units}
        summary["check"] = self.check and ("passed" if self.check["passed"] else "failed")
        return summary_html(title, summary, *shown, "units", "check")

    def __repr__(self) -> str:
        return f"<Result of {self.scenario!r}: {self.status} at t = {self.t[-1]:g}>"
