import errno
import os
import pickle
import signal
from pathlib import Path

import numpy as np
import pytest
import redis
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from mdapp import simulate
from mdapp.execution import keys
from mdapp.scenario.from_link import scenario_of
from mdapp.service.backends import DiskCache, MemoryCache
from mdapp.service.entry import Entry
from tests.support.programs import redis_on_loopback
from tests.support.server import Visitor, wait_until

STATE = {"model": "crossing-1d", "mode": "adaptive"}


class Trap:
    """Unpickling this makes a folder."""

    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return os.mkdir, (str(self.path),)


def solves(app, state=STATE):
    """How many jobs a correct answer took."""
    client = app.test_client()
    before = client.get("/status").json["jobs"]["started"]
    reply = Visitor(client=client).settle(state)
    assert not reply["errors"]
    assert float(reply["facts"]["rows"][0][2]) == pytest.approx(
        simulate(scenario_of(state)).summary()["mean_pe"], rel=0.05
    )
    return client.get("/status").json["jobs"]["started"] - before


@pytest.fixture
def redis_server():
    with redis_on_loopback() as running:
        yield running


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3000))))
def test_memory_stays_within_its_bytes(entries):
    cache = MemoryCache(5000)
    for key, size in entries:
        cache.set(str(key), bytes(size))
        assert cache.get(str(key)) == bytes(size)
        assert sum(len(cache.get(str(each)) or b"") for each in range(10)) <= cache.size <= 5000


def test_the_least_recently_used_entry_goes_first():
    cache = MemoryCache(3000)
    cache.set("a", bytes(1000)), cache.set("b", bytes(1000)), cache.get("a"), cache.set("c", bytes(1000))
    assert [cache.get(key) is not None for key in "abc"] == [True, False, True]


def test_the_disk_stays_within_its_bytes_and_spares_other_files(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    cache = DiskCache(tmp_path, 100_000)
    for key in range(60):
        cache.set(str(key), bytes(7000))
        assert sum(path.stat().st_size for path in tmp_path.iterdir()) <= 100_000
    assert cache.get("59")
    assert (tmp_path / "notes.txt").exists()


@given(st.integers(0, 100), st.integers(1, 255))
def test_any_changed_byte_is_noticed(place, change):
    data = bytearray(Entry.of({"records": np.arange(12.0).reshape(3, 4)}).to_bytes("key"))
    assert Entry.from_bytes("key", bytes(data)).value()["records"][2, 3] == 11
    data[place] ^= change
    with pytest.raises(ValueError, match="checksum"):
        Entry.from_bytes("key", bytes(data))


@given(st.lists(arrays(float, array_shapes(min_side=0)), max_size=3), st.sampled_from("CF"))
def test_an_entry_comes_back_whole_and_no_reader_can_change_it(parts, order):
    entry = Entry.of({"name": "a\nb", "parts": [np.asarray(part, order=order) for part in parts]})
    assert len(entry) > sum(part.nbytes for part in parts)
    for copy in (entry, Entry.from_bytes("key", entry.to_bytes("key"))):
        copy.value()["parts"].clear()
        np.testing.assert_equal(copy.value(), {"name": "a\nb", "parts": parts})
        assert not any(part.flags.writeable for part in copy.value()["parts"])


def test_a_folder_outlives_the_server_but_not_the_solver(make_app, tmp_path, monkeypatch):
    assert solves(make_app(cache=str(tmp_path))) == 1
    wait_until(lambda: [path for path in tmp_path.iterdir() if path.name.count(".") == 1])
    assert solves(make_app(cache=str(tmp_path))) == 0
    monkeypatch.setattr(keys, "solver_version", lambda: "newer")
    assert solves(make_app(cache=str(tmp_path))) == 1


def test_a_corrupt_entry_is_recomputed_and_never_unpickled(make_app, tmp_path, caplog):
    folder = tmp_path / "cache"
    solves(make_app(cache=str(folder)))
    (entry,) = wait_until(lambda: [path for path in folder.iterdir() if path.name.count(".") == 1])
    entry.write_bytes(pickle.dumps(Trap(tmp_path / "sprung")))
    assert solves(make_app(cache=str(folder))) == 1
    assert "corrupt" in caplog.text
    assert not (tmp_path / "sprung").exists()


def test_a_full_disk_costs_a_log_line(make_app, tmp_path, caplog, monkeypatch):
    def full(path, data):
        raise OSError(errno.ENOSPC, "No space left on device")

    app = make_app(cache=str(tmp_path))
    monkeypatch.setattr(Path, "write_bytes", full)
    assert solves(app) == 1
    wait_until(lambda: "No space left" in caplog.text)
    assert solves(app) == 0


def test_redis_is_shared_by_servers_and_never_unpickled(make_app, redis_server, tmp_path):
    _, url = redis_server
    assert solves(make_app(cache=url)) == 1
    (key,) = wait_until(redis.from_url(url).keys)
    assert solves(make_app(cache=url)) == 0
    redis.from_url(url).set(key, b"!" + pickle.dumps(Trap(tmp_path / "sprung")))
    assert solves(make_app(cache=url)) == 1
    assert not (tmp_path / "sprung").exists()


@pytest.mark.parametrize("fault", ["SIGSTOP", "SIGKILL"])
def test_a_frozen_or_dead_redis_is_tried_once_and_then_left_alone(make_app, redis_server, caplog, fault):
    process, url = redis_server
    app = make_app(cache=url)
    process.send_signal(getattr(signal, fault))
    assert solves(app) == solves(app, STATE | {"t_end": "3"}) == 1
    assert caplog.text.count("The lasting cache failed") == 1
