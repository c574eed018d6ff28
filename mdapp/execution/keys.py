"""The keys under which results are kept. Whatever could change a result changes its key."""

from __future__ import annotations

import hashlib
import json
from functools import cache

import numpy as np

from mdapp.inputs.errors import Code, InputError
from mdapp.scenario import Scenario
from mdapp.sources import result_digest


@cache
def solver_version() -> str:
    """Returns a hash of all the source that could change a result."""
    return result_digest()


def run_key(scenario: Scenario, solver: str = "") -> str:
    """Returns the key of a scenario's single run, by this solver or by the version that `solver` names.

    Sweep files hold these keys, so their form must not change.
    """
    version = solver or solver_version()
    return _hashed(version + scenario.definition.fingerprint + scenario.trajectory_key)


def scenario_key(scenario: Scenario) -> str:
    """Returns the key of all that a scenario decides: its packet, swarms and ensembles as well as its run."""
    return _hashed(solver_version() + scenario.definition.fingerprint + scenario.key)


def computation_key(kind: str, /, **inputs: object) -> str:
    """Returns the key of a computation, given all its inputs: JSON, with Scenarios at any depth.

    A Scenario counts with all its fields. Where only its single run matters, pass its `run_key` instead.
    """
    return _hashed(json.dumps([solver_version(), kind, inputs], default=_as_json))


def check_version(scenario: Scenario, key: str) -> None:
    """Raises on a worker whose `run_key` for the scenario is not the one that the client worked out."""
    if run_key(scenario) != key:
        problem = "a worker has another version of mdapp or of this molecule"
        raise InputError("scheduler", problem, code=Code.UNAVAILABLE)


def _as_json(value: object) -> object:
    if isinstance(value, Scenario):
        return scenario_key(value)
    if isinstance(value, np.generic):
        return value.item()
    raise TypeError(f"a {type(value).__name__} cannot be part of a key")


def _hashed(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
