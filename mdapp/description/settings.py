"""The kinds of setting that a description declares. Each reads its value from a state, and writes it back."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Choice, Spec
from mdapp.scenario.links.query import State, read, value_text

ValueT = TypeVar("ValueT")

_NONE_CHOSEN = "none"


class Setting(ABC, Generic[ValueT]):
    """How one attribute of a description stands in a state."""

    @property
    @abstractmethod
    def keys(self) -> tuple[str, ...]:
        """The keys that it may write."""

    @abstractmethod
    def read(self, state: State) -> ValueT:
        """Returns its value, which is hashable. A bad one raises an InputError that names its key."""

    @abstractmethod
    def write(self, value: ValueT) -> dict[str, str]:
        """Returns the keys that read back as this value. A default needs none."""


@dataclass(frozen=True)
class Single(Setting[Any]):
    """The value of one spec. If the state has none it is the spec's default, which may be None."""

    spec: Spec

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.spec.name,)

    def read(self, state: State) -> Any:
        return read(state, self.spec)

    def write(self, value: Any) -> dict[str, str]:
        if value == getattr(self.spec, "default", None):
            return {}
        if isinstance(value, tuple):
            return {self.spec.name: "; ".join(map(value_text, value))}
        return {self.spec.name: value_text(value)}


@dataclass(frozen=True)
class Several(Setting[tuple[str, ...] | None]):
    """Some options of a choice, in the choice's own order. It is None if the state does not say which."""

    spec: Choice
    may_be_empty: bool = False

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.spec.name,)

    def read(self, state: State) -> tuple[str, ...] | None:
        if self.spec.name not in state:
            return None
        words = split_list(self.spec.name, state[self.spec.name])
        if self.may_be_empty:
            words = [word for word in words if word != _NONE_CHOSEN]
        chosen = [self.spec.parse(word) for word in words]
        return tuple(option for option in self.spec.options if option in chosen)

    def write(self, value: tuple[str, ...] | None) -> dict[str, str]:
        if value is None:
            return {}
        return {self.spec.name: ",".join(value) or _NONE_CHOSEN}


@dataclass(frozen=True)
class Names(Setting[tuple[str, ...]]):
    """Any names, with commas between them. Whoever uses them passes over those that it does not know."""

    key: str

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    def read(self, state: State) -> tuple[str, ...]:
        return tuple(name for name in state.get(self.key, "").split(",") if name.strip())

    def write(self, value: tuple[str, ...]) -> dict[str, str]:
        return {self.key: ",".join(value)} if value else {}


@dataclass(frozen=True)
class Flag(Setting[bool]):
    """Whether the state has a key, whatever its text."""

    key: str

    @property
    def keys(self) -> tuple[str, ...]:
        return (self.key,)

    def read(self, state: State) -> bool:
        return self.key in state

    def write(self, value: bool) -> dict[str, str]:
        return {self.key: "1"} if value else {}
