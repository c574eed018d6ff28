"""A packet, a swarm or exact states in the form that the cache keeps: JSON and float arrays."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, fields
from typing import Any

from mdapp.cautions import Caution, Doubt


def stored_fields(result: Any) -> dict[str, Any]:
    """Returns the fields of a result's dataclass but its scenario, with any cautions as JSON."""
    stored = {each.name: getattr(result, each.name) for each in fields(result) if each.name != "scenario"}
    if "cautions" in stored:
        stored["cautions"] = [asdict(caution) for caution in stored["cautions"]]
    return stored


def restored_fields(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Returns the fields that `stored_fields` was given. JSON has turned the tuples into lists."""
    restored = dict(stored)
    if "axes" in stored:
        restored["axes"] = tuple(stored["axes"])
    if "cautions" in stored:
        restored["cautions"] = tuple(_caution(each) for each in stored["cautions"])
    return restored


def _caution(stored: Mapping[str, Any]) -> Caution:
    return Caution(**{**stored, "code": Doubt(stored["code"])})
