"""What all descriptions share.

A description is a frozen dataclass. Each of its attributes is declared as `name: Annotated[type, setting]`,
where a bare spec stands for `Single(spec)`. Reading it from a state, writing it to a link or a file, and the
list of its keys all follow from that.

An attribute holds what was asked for. Where the default depends on the scenario, the attribute is None if
nothing was asked for, and a property gives the value in force.
"""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Annotated, Any, ClassVar, Generic, Self, TypeVar, get_type_hints

from mdapp.description.given import fields_as_given
from mdapp.description.settings import Flag, Names, Setting, Single
from mdapp.inputs.specs import Spec
from mdapp.scenario.core import Scenario
from mdapp.scenario.from_link import scenario_of
from mdapp.scenario.links.query import State, query_of
from mdapp.scenario.links.writing import state_of

_FOCUS = Spec("focus", "Focus", "The view that fills the stage")
_CONTROLS = Spec("controls", "Controls", "The controls that stay in sight when the others are folded away")


@dataclass(frozen=True, kw_only=True)
class Description:
    """All that decides what a page shows."""

    path: ClassVar[str]  # This is the page's own part of its address.

    views: Annotated[tuple[str, ...], Names("views")]
    focus: Annotated[str | None, _FOCUS]
    controls: Annotated[str | None, _CONTROLS]

    @classmethod
    def from_state(cls, state: State) -> Self:
        """Reads each setting, and passes over the keys of other pages."""
        return cls(**{name: setting.read(state) for name, setting in settings_of(cls).items()})

    def check(self) -> None:
        """Raises an InputError if a setting does not suit the scenario, or the other settings."""

    @property
    def saved_scenario(self) -> Scenario | None:
        """The scenario that this page's file gives to `load_scenario` and to the command line."""
        return None

    @property
    def page_state(self) -> dict[str, str]:
        """The keys of all settings but the scenario."""
        state: dict[str, str] = {}
        for name, setting in settings_of(type(self)).items():
            if not isinstance(setting, ScenarioSetting):
                state |= setting.write(getattr(self, name))
        return state

    @cached_property
    def state(self) -> State:
        """The keys that read back as this description."""
        return self.page_state

    @property
    def link(self) -> str:
        """The address of this very page, within the app."""
        return f"{self.path}?{query_of(self.state)}"


class ScenarioSetting(Setting[Scenario]):
    """The scenario, whose keys are the same on every page."""

    @property
    def keys(self) -> tuple[str, ...]:
        return ()  # The links declare them.

    def read(self, state: State) -> Scenario:
        return scenario_of(state)

    def write(self, value: Scenario) -> dict[str, str]:
        return state_of(fields_as_given(value))


@dataclass(frozen=True, kw_only=True)
class ScenarioDescription(Description):
    """The description of a page that is about a scenario of the user's choosing."""

    scenario: Annotated[Scenario, ScenarioSetting()]
    shows_formula: Annotated[bool, Flag("formula")]
    # Equal scenarios may have been given differently, and then lead to different pages; see given.py.
    as_given: str = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "as_given", json.dumps(fields_as_given(self.scenario), sort_keys=True))

    @property
    def saved_scenario(self) -> Scenario:
        return self.scenario

    @cached_property
    def state(self) -> State:
        return settings_of(type(self))["scenario"].write(self.scenario) | self.page_state


_SETTINGS: dict[type[Description], Mapping[str, Setting[Any]]] = {}


def settings_of(kind: type[Description]) -> Mapping[str, Setting[Any]]:
    """Returns the setting of each attribute of a description, by the attribute's name."""
    if kind not in _SETTINGS:
        _SETTINGS[kind] = _declared_settings(kind)
    return _SETTINGS[kind]


def _declared_settings(kind: type[Description]) -> Mapping[str, Setting[Any]]:
    annotations = get_type_hints(kind, include_extras=True)
    settings: dict[str, Setting[Any]] = {}
    for attribute in fields(kind):
        if not attribute.init:
            continue
        match getattr(annotations[attribute.name], "__metadata__", ()):
            case (Setting() as setting,):
                settings[attribute.name] = setting
            case (Spec() as spec,):
                settings[attribute.name] = Single(spec)
            case _:
                raise TypeError(f"declare {kind.__name__}.{attribute.name} as Annotated[type, setting]")
    return settings


DescriptionT = TypeVar("DescriptionT", bound=Description)


class Reader(Generic[DescriptionT]):
    """Reads the description of one page. A page that has several kinds of them says how to choose.

    Attributes:
        kinds: The classes of the page's descriptions.
        path: The page's own part of its address.
        keys: All keys of the page, beyond those of a scenario.
    """

    def __init__(
        self, *kinds: type[DescriptionT], choose: Callable[[State], type[DescriptionT]] | None = None
    ) -> None:
        self.kinds = kinds
        self.path = kinds[0].path
        self._choose = choose
        settings = [setting for kind in kinds for setting in settings_of(kind).values()]
        self.keys = tuple(dict.fromkeys(key for setting in settings for key in setting.keys))

    @property
    def takes_scenario(self) -> bool:
        """Whether the user chooses the page's scenario."""
        return issubclass(self.kinds[0], ScenarioDescription)

    def read(self, state: State) -> DescriptionT:
        kind = self._choose(state) if self._choose else self.kinds[0]
        return kind.from_state(state)
