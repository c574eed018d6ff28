"""The one validated, frozen description of a run."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import FrozenInstanceError
from typing import Any, Unpack

from mdapp.scenario import signature
from mdapp.scenario.given import merged
from mdapp.scenario.keywords import Keywords
from mdapp.scenario.links import address
from mdapp.scenario.relaxation import Relaxation
from mdapp.scenario.resolve import resolve
from mdapp.scenario.resolved import Resolved


class Scenario(Resolved):
    """A model, a method and their numbers: all that decides a run. It cannot be changed; see `replace`.

    Every argument may be left out, and one that no solver reads is ignored. The attributes of the same
    names hold the values in force, with every default filled in.

    Raises:
        ValueError: For a bad value. The message names the field and what is allowed.
    """

    def __init__(self, /, **fields: Unpack[Keywords]) -> None:
        resolved = resolve(fields)
        super().__init__(resolved._setup, resolved._values, resolved.parameters, resolved.notes)

    def replace(self, /, **changes: Unpack[Keywords]) -> Scenario:
        """A copy with some fields changed. What was left at its default follows the change.

        Args:
            changes: Any of Scenario's arguments. None restores a default, and `parameters` are merged.

        Returns:
            The new Scenario.

        Raises:
            ValueError: For a bad value.
        """
        return Scenario(**merged(self.given, changes))

    def relaxed(self, *, progress: Callable[[float], object] | None = None) -> Scenario:
        """A copy of a free molecule with its atoms at the minimum of the energy that lies below its start.

        It does not stop on a saddle, such as linear water. Its `x0` follows the new `atoms`.

        Args:
            progress: Called after each calculation with the share that is done. It may raise to give up.

        Returns:
            The new Scenario.

        Raises:
            ValueError: For another model, or if no minimum is found.
        """
        relaxation: Relaxation[Scenario] = Relaxation(self)
        while not relaxation.done:
            relaxation.advance()
            if progress:
                progress(relaxation.progress)
        return relaxation.result()

    def link(self, server: str = "http://127.0.0.1:8050/", page: str = "explorer") -> str:
        """The address that opens this scenario in the dashboard.

        Args:
            server: Where the dashboard runs.
            page: `explorer`, `compare` or `studies`.

        Returns:
            The link, which holds every field.

        Raises:
            ValueError: If the dashboard cannot show this scenario, such as one with a complex matrix, or
                if its table of curves is too large for a link.
        """
        return address.link(self, server, page)

    @property
    def base_rate(self) -> float:
        """Another name for `base_root_mass`."""
        return self.base_root_mass

    def __setattr__(self, name: str, value: object) -> None:
        raise FrozenInstanceError(f"a Scenario cannot change; use replace({name}=...)")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        return _restored, (dict(self.given),)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self.given.items())
        return f"Scenario({arguments})"


# help() and notebooks then list each field as an argument.
Scenario.__init__.__signature__ = signature.signature()  # type: ignore[attr-defined]
Scenario.__doc__ = (inspect.getdoc(Scenario) or "").replace("Raises:", f"{signature.arguments()}\n\nRaises:")


def _restored(fields: dict[str, Any]) -> Scenario:
    """Makes a pickled scenario again."""
    return Scenario(**fields)
