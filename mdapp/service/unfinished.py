"""What a cancelled job leaves in the cache, so that it can still be shown and exported."""

from __future__ import annotations

from typing import Any

from mdapp.execution.keys import computation_key
from mdapp.service.cache import ResultCache
from mdapp.service.jobs import Job
from mdapp.swarms.run import SwarmRun


def unfinished_key(job_key: str) -> str:
    """Returns the key under which the cache has the unfinished value of a job."""
    return computation_key("unfinished", job=job_key)


def keep_unfinished(job: Job, cache: ResultCache) -> Any:
    """Puts what the job has so far into the cache, and returns that. It is None if there is nothing."""
    value = _at_this_moment(job.value)
    if value:
        job.is_kept = True
        cache.put(unfinished_key(job.key), value)
    return value


def _at_this_moment(value: Any) -> Any:
    """Returns a job's value in the form of its result, and safe from what the job still adds."""
    if isinstance(value, SwarmRun):
        swarm = value.so_far()
        return swarm.stored() if swarm else None
    if isinstance(value, list):
        return list(value)
    return value
