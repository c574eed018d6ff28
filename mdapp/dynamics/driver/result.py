"""What a run leaves behind: thinned series, statistics from every step, and why it stopped."""

from __future__ import annotations

import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from mdapp.dynamics.driver import setup, stops
from mdapp.dynamics.driver.cautions import Caution, cautions, with_finer_step
from mdapp.dynamics.driver.populations import populations_of
from mdapp.dynamics.physics import layout
from mdapp.dynamics.physics.layout import ROW, Sample
from mdapp.inputs.specs import InputError, suggestion
from mdapp.models.base import Array
from mdapp.scenario import Scenario
from mdapp.scenario.fields import BASIS

Summary = dict[str, Any]
SERIES = Sample._fields


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Arrays have one row for each record. `density` is the time spent in each cell of `box`."""

    scenario: Scenario
    records: Array  # internal: whole state vectors, see physics/layout.py
    density: Array
    seconds: float
    check: dict[str, Any] | None = None  # see check.py

    @cached_property
    def t(self) -> Array:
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
        """Shape (records, states). A method that hops counts its active surface."""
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
        return self.series("pe")

    @property
    def mass(self) -> Array:
        return self.series("mass")

    @property
    def box(self) -> Array:
        """The range of the first two coordinates that `density` covers, shape (min(d, 2), 2)."""
        return setup.density_box(self.scenario)

    def series(self, name: str) -> Array:
        """One of SERIES or of the method's own rows, at the recorded times. A mass that is lacking is NaN."""
        if name in (own := setup.own_rows(self.scenario)._fields):
            return self.records[:, setup.shape_of(self.scenario).own + own.index(name)]
        return self._column(name, layout.NOW)

    def extremes(self, name: str) -> tuple[Array, Array]:
        """Its least and greatest value over every step since the record before.

        The energy levels, from `mu0` on in SERIES, are known at the records only.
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
        """The running time average of each observable."""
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
        return stops.STATUS_WORDS[int(self.records[-1, ROW["status"]])]

    @property
    def message(self) -> str:
        last = {name: float(self.records[-1, row]) for name, row in ROW.items()}
        chaos = (
            [self.check["message"]] if self.check and self.check["chaotic"] and self.check["passed"] else []
        )
        return " ".join(
            [
                stops.reason(self.scenario, last, self.x[-1], self._scaled_momenta[-1]),
                *self.scenario.notes,
                *chaos,
            ]
        )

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
        """Ready for JSON. Means and maxima are over every step; docs/reference.md explains each key."""
        checked = {"check": self.check} if self.check else {}
        return copy.deepcopy({**self._numbers, "warnings": self.warnings, **checked})

    @cached_property
    def _numbers(self) -> Summary:
        last = {name: float(self.records[-1, row]) for name, row in ROW.items()}
        kept_steps = last["steps"] - last["rejected_steps"]

        counts = ("hops", "frustrated_hops") if self.scenario.solver.method.draw_start else ()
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

    def __repr__(self) -> str:
        return f"<Result of {self.scenario!r}: {self.status} at t = {self.t[-1]:g}>"
