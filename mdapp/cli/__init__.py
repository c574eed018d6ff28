"""The `mdapp` command."""

from __future__ import annotations

import errno
import gc
import io
import sys
from collections.abc import Sequence
from contextlib import suppress

from mdapp.cli.arguments import parse_arguments
from mdapp.cli.commands import COMMANDS
from mdapp.inputs.errors import InputError

# These are the exit statuses.
_SUCCESS = 0
_CANNOT_PRINT = 1
_BAD_INPUT = 2
_INTERRUPTED = 130

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def main(argv: Sequence[str] | None = None) -> int:
    """Carries out a command line, by default the program's own, and returns the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every terminal has Greek.
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        COMMANDS[arguments.command].run(arguments)
        sys.stdout.flush()  # A full disk shows only when the buffer is written.
    except InputError as error:
        one_line = " ".join(str(error).split())
        print(f"mdapp: {one_line}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("mdapp: interrupted", file=sys.stderr)
        gc.freeze()  # Python would else spend half a second on collecting Numba's objects as it exits.
        return _INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return _CANNOT_PRINT
    except OSError as error:
        if error.errno not in _NO_ROOM:
            raise
        print(f"mdapp: cannot write the output: {error.strerror}", file=sys.stderr)
        _discard_output()
        return _CANNOT_PRINT
    return _SUCCESS


def _discard_output() -> None:
    """Drops what is left in the buffer. Python would else try to write it again as it exits, and complain."""
    with suppress(OSError):
        sys.stdout.close()
