"""CPU quotas, read from files laid out as Linux lays them out."""

import os
import sys

import pytest

from mdapp.runs import cores
from mdapp.service.settings import Settings

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="the files hold POSIX paths")
HOST_CORES = 64
V1 = "cgroup cgroup rw,cpu,cpuacct"
V2 = "cgroup2 cgroup2 rw,nsdelegate"


@pytest.fixture
def cores_with(tmp_path, monkeypatch):
    """Counts the cores of a process in these groups, with the hierarchy mounted from `top` down."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(HOST_CORES), raising=False)
    monkeypatch.setattr(cores, "_OWN_PROCESS", tmp_path)

    def count(groups, source, files, top="/"):
        (tmp_path / "cgroup").write_text(f"{groups}\n")
        (tmp_path / "mountinfo").write_text(
            "21 1 8:1 / / rw,relatime - ext4 /dev/sda1 rw\n"
            f"30 21 0:26 {top} {tmp_path}/control\\040groups ro,nosuid shared:4 - {source}\n"
        )
        for name, text in files.items():
            file = tmp_path / "control groups" / name
            file.parent.mkdir(parents=True, exist_ok=True)
            file.write_text(f"{text}\n")
        return cores.usable_cores()

    return count


@pytest.mark.parametrize(
    ("quota", "expected"),
    [
        ("200000 100000", 2),
        ("125000 50000", 3),
        ("10000 100000", 1),
        ("9900000 100000", HOST_CORES),
        ("max 100000", HOST_CORES),
        ("", HOST_CORES),
        ("1 0", HOST_CORES),
    ],
)
def test_a_quota_is_rounded_up_to_whole_cores(cores_with, quota, expected):
    assert cores_with("0::/", V2, {"cpu.max": quota}) == expected
    assert (Settings().solver_cores, Settings(cores=7).solver_cores) == (expected, 7)


def test_the_tightest_of_a_group_and_its_parents_counts(cores_with):
    quotas = {"pods": 800000, "pods/ours": 300000, "pods/ours/app": "max", "pods/other": 100000}
    files = {f"{group}/cpu.max": f"{quota} 100000" for group, quota in quotas.items()}
    assert cores_with("0::/pods/ours/app", V2, files) == 3


@pytest.mark.parametrize(
    ("own", "parent", "expected"), [(200000, -1, 2), (-1, 400000, 4), (-1, -1, HOST_CORES)]
)
def test_version_1_in_a_container_that_sees_only_its_own_groups(cores_with, own, parent, expected):
    files = {"cpu.cfs_quota_us": parent, "app/cpu.cfs_quota_us": own}
    files |= {"cpu.cfs_period_us": 100000, "app/cpu.cfs_period_us": 100000}
    groups = "4:cpu,cpuacct:/docker/1f/app\n3:cpuset:/elsewhere\n0::/"
    assert cores_with(groups, V1, files, top="/docker/1f") == expected


@pytest.mark.parametrize(("groups", "top"), [("0::/ours", "/other"), ("0::/../ours", "/"), ("damaged", "/")])
def test_the_quota_of_a_group_that_the_process_is_not_in_does_not_count(cores_with, groups, top):
    assert cores_with(groups, V2, {"cpu.max": "100000 100000"}, top=top) == HOST_CORES


def test_without_control_groups_every_core_counts(cores_with):
    assert cores.usable_cores() == HOST_CORES
