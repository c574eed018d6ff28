"""The server's settings. Each is an environment variable: MDAPP_ and its name in capitals."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from mdapp.dynamics.driver.batch import usable_cores
from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.specs import Number
from mdapp.quantum.states.problem import MAX_UNKNOWNS
from mdapp.scenario.fields import MAX_STEPS


def _setting(default: Any, meaning: str, pattern: str = ".*") -> Any:
    return field(default=default, metadata={"meaning": meaning, "pattern": pattern})


@dataclass(frozen=True)
class Settings:
    max_steps: int = _setting(
        int(MAX_STEPS),
        "Most steps in one run; a step counts as 3 with three states, 15 with six, and 100 for a molecule",
    )
    max_study_steps: int = _setting(10**11, "Most steps in one study, counted in the same way")
    max_study_runs: int = _setting(5000, "Most runs in one study")
    max_unknowns: int = _setting(
        MAX_UNKNOWNS, "Most unknowns on the grid for exact states in 2D; twice as many in 1D"
    )
    max_jobs_per_visitor: int = _setting(16, "Most unfinished jobs for one browser, over all its tabs")
    max_queue: int = _setting(256, "Most unfinished jobs on the whole server")
    max_requests: int = _setting(120, "Most page requests being handled at one time")
    max_upload_bytes: int = _setting(256_000, "Largest size of an uploaded scenario file")
    max_request_bytes: int = _setting(1_000_000, "Largest size of any request")
    cache_bytes: int = _setting(256_000_000, "Size of the cache in memory, and again on disk")
    cores: int = _setting(0, "How many cores the solver uses; by default all")
    cache: str = _setting("", "A folder or a `redis://` address that keeps results across restarts")
    scheduler: str = _setting("", "A Dask scheduler that runs the studies")
    prefix: str = _setting("/", "The path that the app is served under", r"[\w/~-]*")
    password: str = _setting("", "A class password, asked for with any user name")
    embed_from: str = _setting(
        "", "Sites that may show the app in a frame, separated by spaces", r"[\w:/.*\[\] -]*"
    )
    lessons: str = _setting("", "A folder of further lessons")

    @classmethod
    def from_environment(cls, environment: Mapping[str, str] = os.environ) -> Settings:
        values: dict[str, Any] = {}
        for setting in fields(cls):
            name = f"MDAPP_{setting.name.upper()}"
            if not (text := environment.get(name, "")):
                continue
            if isinstance(setting.default, int):
                values[setting.name] = Number(name, "", "", limits=(1, 1e15), integer=True).parse(text)
            elif re.fullmatch(setting.metadata["pattern"], text, re.ASCII | re.DOTALL):
                values[setting.name] = text
            else:
                raise InputError(name, f"{quoted(text)} has characters that do not belong in it")
        return cls(**values)

    @property
    def base_path(self) -> str:
        return "".join(f"/{part}" for part in self.prefix.split("/") if part) + "/"

    @property
    def solver_cores(self) -> int:
        return self.cores or usable_cores()
