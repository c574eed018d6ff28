"""How many cores this process may use, given its affinity and a container's CPU quota."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path, PurePosixPath

_OWN_PROCESS = Path("/proc/self")
_OCTAL_ESCAPE = re.compile(r"\\([0-7]{3})")  # The table of mounts writes spaces and backslashes in this way.


def usable_cores() -> int:
    """Returns how many cores this process may use. A quota is rounded up, so that all of it can be used."""
    cores = _visible_cores()
    quota = _tightest_quota(_OWN_PROCESS)
    if quota >= cores:
        return cores
    return math.ceil(quota)


def _visible_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _tightest_quota(process: Path) -> float:
    """Returns the least quota, in cores, of a process's control groups. Without any it is infinite."""
    try:
        return min(map(_quota, _group_folders(process)), default=math.inf)
    except (OSError, ValueError):  # Only Linux has these files, and a sandbox may hide or imitate them.
        return math.inf


def _group_folders(process: Path) -> Iterator[Path]:
    """Yields the folders of the groups that may limit a process's CPU time: its own, and their parents."""
    groups = _groups(process)
    for line in _lines(process / "mountinfo"):
        mount, _, source = line.partition(" - ")
        file_system, *_, options = source.split(" ")
        if file_system not in groups:
            continue
        if file_system == "cgroup" and "cpu" not in options.split(","):
            continue

        # A container often sees only its own part of the hierarchy, which begins at `top`.
        top, mount_point = map(_unescaped, mount.split(" ")[3:5])
        group = groups[file_system]
        if ".." in group.parts or not group.is_relative_to(top):
            continue
        below_top = group.relative_to(top)
        for each in (below_top, *below_top.parents):
            yield Path(mount_point, each)


def _groups(process: Path) -> dict[str, PurePosixPath]:
    """Returns a process's groups for CPU time by file system: "cgroup" is version 1, and "cgroup2" is 2."""
    groups = {}
    for line in _lines(process / "cgroup"):
        _, controllers, path = line.split(":", maxsplit=2)
        if not controllers:
            groups["cgroup2"] = PurePosixPath(path)
        elif "cpu" in controllers.split(","):
            groups["cgroup"] = PurePosixPath(path)
    return groups


def _quota(folder: Path) -> float:
    """Returns one group's own quota, in cores. Without one it is infinite."""
    try:
        if (folder / "cpu.max").exists():
            allowed, period = (folder / "cpu.max").read_text().split()
        else:
            allowed = (folder / "cpu.cfs_quota_us").read_text()
            period = (folder / "cpu.cfs_period_us").read_text()
        cores = int(allowed) / int(period)
    except (OSError, ValueError, ZeroDivisionError):  # Version 2 writes "max" for no quota.
        return math.inf
    return cores if cores > 0 else math.inf  # Version 1 writes -1.


def _lines(file: Path) -> list[str]:
    return os.fsdecode(file.read_bytes()).splitlines()


def _unescaped(path: str) -> str:
    return _OCTAL_ESCAPE.sub(lambda match: chr(int(match[1], 8)), path)
