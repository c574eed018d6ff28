"""The waves of a first flight. Only at its end is it known where their density is worth recording."""

from __future__ import annotations

from functools import cache

from mdapp.quantum.packets.absorber import Absorbed
from mdapp.quantum.packets.mesh import Mesh, Wave, without_pausing
from mdapp.quantum.packets.readout import Frame, Readout

_MOST_ENTRIES = 1e6  # The waves are let go once they hold more numbers than this in all.


class Replay:
    """Keeps what each frame was measured from, so that it can be measured again on a screen."""

    def __init__(self) -> None:
        self._moments: list[tuple[Readout, Wave, Absorbed, float]] = []
        self._entries = 0

    @property
    def is_whole(self) -> bool:
        """Whether all the waves so far were kept."""
        return self._entries <= _MOST_ENTRIES

    def keep(self, readout: Readout, spectrum: Wave, absorbed: Absorbed, t: float) -> None:
        """Takes note of the wave at the time t."""
        self._entries += spectrum.size
        if self.is_whole:
            self._moments.append((readout, spectrum, absorbed, t))
        else:
            self._moments.clear()

    def frames_on(self, screen: Mesh) -> list[Frame]:
        """Returns the frames with their densities in the cells of the screen."""

        @cache
        def with_screen(readout: Readout) -> Readout:
            return readout.with_screen(screen)

        return [
            without_pausing(with_screen(readout).frame(spectrum, absorbed, t))
            for readout, spectrum, absorbed, t in self._moments
        ]
