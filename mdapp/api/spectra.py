"""The `Spectrum` that `Result.spectrum` returns."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from mdapp.api.figures import figure_of
from mdapp.api.public import Public
from mdapp.inputs.display import table_html
from mdapp.runs.vibrations.shift import born_oppenheimer_twin
from mdapp.runs.vibrations.spectrum import SolvedSpectrum, spectrum_of
from mdapp.views import plots

if TYPE_CHECKING:
    from mdapp.exports.figure import Figure


class Spectrum(Public, SolvedSpectrum):
    """The vibrational spectrum of a run, in cm⁻¹ for physical masses, and else in angular frequencies.

    `intensities` has the power at each of the `frequencies`, and its greatest value is 1. `peaks` has the
    frequencies of the peaks, the strongest first, and `strengths` their power over the first's. `is_sharp`
    tells the lines of steady motion from the noisy bands of chaos or friction. `resolution` is the frequency
    that makes one cycle during the run.
    """

    @property
    def _name_in_files(self) -> str:
        return self.scenario.method

    def born_oppenheimer(self, *, progress: Callable[[float], object] | None = None) -> Spectrum:
        """The spectrum of Born-Oppenheimer dynamics on the lowest surface, from the same start and as long.

        Args:
            progress: Called every few milliseconds with the share that is done. It may raise to give up.

        Returns:
            A Spectrum.

        Raises:
            ValueError: If that run has none.
        """
        return Spectrum._of(spectrum_of(born_oppenheimer_twin(self.scenario), progress))

    def plot(self, *others: Spectrum) -> Figure:
        """Draws the intensity against the frequency.

        Args:
            others: More spectra, such as that of `born_oppenheimer`, to draw beside it.

        Returns:
            A Plotly figure, which has `save` too.

        Raises:
            ValueError: If their units differ.
        """
        spectra = [self, *others]
        return figure_of(plots.of_spectra(spectra), [each.scenario for each in spectra])

    def _repr_html_(self) -> str:
        scenario = self.scenario
        title = f"The spectrum of {scenario.definition.title}, {scenario.solver.method.label}"
        headers = (f"peak ({self.unit or 'angular frequency'})", "strength")
        peaks = zip(self.peaks.tolist(), self.strengths.tolist(), strict=True)
        return table_html(title, [headers, *peaks], digits=5)
