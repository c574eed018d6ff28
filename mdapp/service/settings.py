"""The server's settings. Each is an environment variable: MDAPP_ and its name in capitals."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any
from urllib.parse import unquote

from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.specs import Number
from mdapp.molecules.free.operators import MAX_BASIS_FUNCTIONS
from mdapp.quantum.states.limits import MAX_UNKNOWNS
from mdapp.runs.cores import usable_cores
from mdapp.scenario.fields import MAX_STEPS
from mdapp.service.prefix import PREFIX_PATTERN, encoded_path, prefix_problem

LOG_FORMAT = "%(asctime)s %(name)s: %(message)s"


def _setting(default: Any, meaning: str, pattern: str = ".*", least: int = 1) -> Any:
    """Declares a setting. The reference shows its `meaning`.

    A text must match `pattern`, and a number must not be below `least`.
    """
    return field(default=default, metadata={"meaning": meaning, "pattern": pattern, "least": least})


@dataclass(frozen=True)
class Settings:
    """The limits and the addresses that a host may set."""

    max_steps: int = _setting(
        int(MAX_STEPS),
        "Most steps in one run; a step counts as 3 with three states, 15 with six, and 100 for a molecule",
    )
    max_study_steps: int = _setting(10**11, "Most steps in one study, counted in the same way")
    max_study_runs: int = _setting(5000, "Most runs in one study")
    max_unknowns: int = _setting(
        MAX_UNKNOWNS, "Most unknowns on the grid for exact states in 2D; twice as many in 1D"
    )
    max_basis_functions: int = _setting(
        MAX_BASIS_FUNCTIONS, "Most basis functions of a free molecule; 0 turns these models off", least=0
    )
    max_molecule_seconds: int = _setting(
        3600, "Most seconds that one run or one study of a free molecule is expected to take"
    )
    max_jobs_per_visitor: int = _setting(16, "Most unfinished jobs for one browser, over all its tabs")
    max_queue: int = _setting(256, "Most unfinished jobs on the whole server")
    max_requests: int = _setting(120, "Most page requests being handled at one time")
    max_upload_bytes: int = _setting(256_000, "Largest size of an uploaded file that holds no table")
    max_table_bytes: int = _setting(
        8_000_000, "Largest size of a table of curves, or of a file that holds one"
    )
    max_request_bytes: int = _setting(1_000_000, "Largest size of any other request")
    cache_bytes: int = _setting(256_000_000, "Size of the cache in memory, and again on disk")
    cores: int = _setting(0, "How many cores the solver uses; by default all")
    cache: str = _setting("", "A folder or a `redis://` address that keeps results across restarts")
    scheduler: str = _setting("", "A Dask scheduler that runs the studies")
    prefix: str = _setting("/", "The path that the app is served under", pattern=PREFIX_PATTERN)
    password: str = _setting("", "A class password, asked for with any user name")
    embed_from: str = _setting(
        "", "Sites that may show the app in a frame, separated by spaces", pattern=r"[\w:/.*\[\] -]*"
    )
    lessons: str = _setting("", "A folder of further lessons")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Settings:
        """Reads the settings. A variable that is empty or not set leaves its setting at the default."""
        values: dict[str, Any] = {}
        for setting in fields(cls):
            variable = f"MDAPP_{setting.name.upper()}"
            if text := environment.get(variable):
                values[setting.name] = _parsed(setting, variable, text)
        return cls(**values)

    @property
    def base_path(self) -> str:
        """The prefix as links and cookies spell it: percent-encoded, with exactly one slash at each end."""
        return encoded_path(self.prefix)

    @property
    def route_path(self) -> str:
        """The base path as routes spell it. A request's path is decoded before it is matched."""
        return unquote(self.base_path)

    @property
    def largest_upload(self) -> int:
        """The most bytes that a file of any kind may have."""
        return max(self.max_upload_bytes, self.max_table_bytes)

    @property
    def solver_cores(self) -> int:
        """How many cores the solver uses."""
        return self.cores or usable_cores()


def _parsed(setting: Field[Any], variable: str, text: str) -> Any:
    """Returns a setting's value, given the text of its environment variable."""
    if isinstance(setting.default, int):
        limits = (setting.metadata["least"], 1e15)
        return Number(variable, label="", help="", limits=limits, integer=True).parse(text)
    if not re.fullmatch(setting.metadata["pattern"], text, re.ASCII | re.DOTALL):
        problem = f"{quoted(text)} has characters that do not belong in it"
        raise InputError(variable, problem, code=Code.MALFORMED)
    if setting.name == "prefix":
        reason = prefix_problem(text)
        if reason:
            raise InputError(variable, f"{quoted(text)} {reason}", code=Code.MALFORMED)
    return text
