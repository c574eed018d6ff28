"""Writing a file whole or not at all, with an error that says what is wrong with its path."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from mdapp.exports.pictures import PICTURE_SUFFIXES
from mdapp.inputs.errors import Code, InputError
from mdapp.whole_files import write_whole

SERIES_SUFFIXES = (".csv", ".npz")
FIGURE_SUFFIXES = (*PICTURE_SUFFIXES, ".html", ".htm")


def check_destination(field: str, path: Path, suffixes: Sequence[str]) -> None:
    """Raises an InputError for `field`, unless the path has one of these suffixes and can be written."""
    if path.suffix.lower() not in suffixes:
        *others, last = suffixes
        problem = f"the file's name must end in {', '.join(others)} or {last}"
        raise InputError(field, problem, code=Code.UNKNOWN)
    if not _is_writable(path):
        problem = f"cannot write {str(path)!r}; its folder must exist and allow it"
        raise InputError(field, problem, code=Code.UNAVAILABLE)


def _is_writable(path: Path) -> bool:
    try:
        if path.exists():
            return not path.is_dir() and os.access(path, os.W_OK)
        return path.parent.is_dir() and os.access(path.parent, os.W_OK)
    except OSError:  # The name is too long, or a folder on the way is closed to this user.
        return False


def write_file(field: str, path: Path, content: bytes) -> None:
    """Writes the file, or raises an InputError for `field` and leaves any old file as it was."""
    try:
        target = Path(os.path.realpath(path))  # A link stays a link.
        if _can_be_replaced(target):
            write_whole(target, content)
        else:
            target.write_bytes(content)
    except OSError as error:
        problem = f"cannot write {str(path)!r}: {error.strerror}"
        raise InputError(field, problem, code=Code.UNAVAILABLE) from None


def _can_be_replaced(path: Path) -> bool:
    """Whether a new file may take this one's place. Not so for a pipe, a device, or in a closed folder."""
    if not path.exists():
        return True
    return path.is_file() and os.access(path.parent, os.W_OK)


def is_same_file(path: Path, other: Path) -> bool:
    """Whether two paths name one file, which need not exist yet."""
    try:
        return path.samefile(other)
    except OSError:
        # Two new names that differ only in case are one file on macOS and Windows.
        return os.path.realpath(path).casefold() == os.path.realpath(other).casefold()
