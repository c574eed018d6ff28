"""Cautions as JSON, in which the cache keeps them with a packet, a swarm or exact states."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import Any

from mdapp.cautions import Caution, Doubt


def stored_cautions(cautions: Iterable[Caution]) -> list[dict[str, Any]]:
    """Returns the cautions as JSON."""
    return [asdict(caution) for caution in cautions]


def restored_cautions(stored: Iterable[Mapping[str, Any]]) -> tuple[Caution, ...]:
    """Returns the cautions that `stored_cautions` was given."""
    return tuple(Caution(**{**fields, "code": Doubt(fields["code"])}) for fields in stored)
