"""A damaged or full cache folder costs a compilation, and no more."""

import errno
import shutil

import pytest
from numba.core import caching

from mdapp.dynamics.compiler import entry_points
from mdapp.runs.kernel_cache import with_mending_cache


def squared(x):
    return x * x


def flipped(content):
    middle = len(content) // 2
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


DAMAGES = {
    "empty": lambda content: b"",
    "cut short": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "text": lambda content: b"not a kernel",
    "one bit": flipped,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(entry_points, "kernel_directory", lambda: tmp_path)
    return tmp_path


def fresh():
    return with_mending_cache(entry_points.entry_point(squared, "squared"))


def is_loaded_from_the_disk():
    """Calls the function as a new process would."""
    function = fresh()
    assert function(3.0) == 9.0
    return bool(function.stats.cache_hits)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_compiled_again_and_mended(folder, suffix, damage):
    assert not is_loaded_from_the_disk()
    (path,) = folder.rglob(f"*.{suffix}")
    path.write_bytes(DAMAGES[damage](path.read_bytes()))
    assert not is_loaded_from_the_disk()
    assert is_loaded_from_the_disk()


def test_a_full_disk_is_done_without(folder, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(caching.IndexDataCacheFile, "_open_for_write", full)
    assert not is_loaded_from_the_disk()
    assert not is_loaded_from_the_disk()


def test_a_folder_that_has_become_a_file_is_done_without(folder):
    function = fresh()
    shutil.rmtree(folder)
    folder.write_text("")
    assert function(3.0) == 9.0
