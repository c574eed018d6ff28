"""What runs, packets, swarms and exact states have in common, while they are solved and afterwards."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any, Protocol, TypeVar

from numpy.typing import NDArray

from mdapp.cautions import Caution
from mdapp.quantities import Recorded
from mdapp.scenario import Scenario

Summary = dict[str, Any]
# Each piece of work is done inside one of these. It may wait for a free core, or raise to give up.
TimeSlice = Callable[[], AbstractContextManager[object]]
# This is told the share of the work that is done, from 0 to 1. It may raise to give up.
Progress = Callable[[float], object]


class Solved(Protocol):
    """The result of a computation."""

    @property
    def scenario(self) -> Scenario:
        """What was solved."""

    @property
    def seconds(self) -> float:
        """How long the solver worked."""

    @property
    def cautions(self) -> Sequence[Caution]:
        """Internal: what casts doubt on the result, each with its code, its place and its remedy."""

    @property
    def warnings(self) -> Sequence[str]:
        """The texts of the cautions: what casts doubt on the result, and what to try."""

    def summary(self) -> Summary:
        """Returns the outcome, ready for JSON."""

    def to_dict(self) -> dict[str, NDArray[Any]]:
        """Returns the columns of a table, all of one length."""

    def quantities(self) -> dict[str, Recorded]:
        """Internal: returns the quantity and the unit of each column of `to_dict`."""

    def further_arrays(self) -> dict[str, NDArray[Any]]:
        """Internal: returns the arrays that do not fit in a table. None has the name of a column."""


SolvedT = TypeVar("SolvedT", bound=Solved, covariant=True)


class Computation(Protocol[SolvedT]):
    """Work that is done in short pieces, so that it can share a core, report its progress and be stopped."""

    @property
    def done(self) -> bool:
        """Whether no work is left."""

    @property
    def progress(self) -> float:
        """The share of the work that is done, from 0 to 1."""

    def advance(self) -> None:
        """Does the next piece of work, which usually takes a few milliseconds."""

    def result(self) -> SolvedT:
        """Returns the result, once the work is done."""


def finish(
    computation: Computation[SolvedT], progress: Progress | None = None, time_slice: TimeSlice = nullcontext
) -> SolvedT:
    """Advances a computation to its end, and returns its result.

    To cancel it, let `progress` or `time_slice` raise. The exception then comes out of this function.
    """
    while not computation.done:
        with time_slice():
            computation.advance()
        if progress:
            progress(computation.progress)
    return computation.result()
