"""The state of a page, which is the query of its link as a flat map of strings."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, TypeAlias
from urllib.parse import parse_qsl, urlencode

from mdapp.inputs.numbers import number_text
from mdapp.inputs.specs import Spec
from mdapp.scenario.format import FORMAT_VERSION

State: TypeAlias = Mapping[str, str]

MAX_KEYS = 200
MAX_KEY_LENGTH = 100
MAX_VALUE_LENGTH = 30_000  # A pinned run is one value.
VERSION_KEY = "v"
_PREFIXED = re.compile(r"(?P<prefix>\w+\.)[\w.]{1,40}")


def query_of(state: State) -> str:
    """Returns the part of a link that follows the question mark."""
    return urlencode({VERSION_KEY: FORMAT_VERSION, **state})


def parse_query(text: str) -> dict[str, str]:
    return dict(parse_qsl(text)[:MAX_KEYS])


def read(state: State, spec: Spec, default: Any = None) -> Any:
    """Returns the parsed value of a spec's key, or else this default, or else the spec's own."""
    if state.get(spec.name):
        return spec.parse(state[spec.name])
    if default is not None:
        return default
    return getattr(spec, "default", None)


def value_text(value: object) -> str:
    """Returns a number or a word as a state holds it. It reads back exactly."""
    return number_text(value) if isinstance(value, float) else str(value)


def is_among(key: str, keys: tuple[str, ...]) -> bool:
    """Whether a key is one of these. One of them that ends in "." stands for all that begin with it."""
    if key in keys and not key.endswith("."):
        return True
    prefixed = _PREFIXED.fullmatch(key)
    return prefixed is not None and prefixed["prefix"] in keys


def without(state: State, keys: tuple[str, ...]) -> dict[str, str]:
    """Returns the state less the keys that are among these."""
    return {key: value for key, value in state.items() if not is_among(key, keys)}
