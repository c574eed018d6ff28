"""The `mdapp` command."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence

from mdapp.cli.arguments import parse_arguments
from mdapp.cli.commands import COMMANDS
from mdapp.inputs.errors import InputError

# These are the exit statuses.
_SUCCESS = 0
_BROKEN_PIPE = 1
_BAD_INPUT = 2
_INTERRUPTED = 130


def main(argv: Sequence[str] | None = None) -> int:
    """Carries out a command line, by default the program's own, and returns the exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Not every terminal has Greek.
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        COMMANDS[arguments.command].run(arguments)
    except InputError as error:
        one_line = " ".join(str(error).split())
        print(f"mdapp: {one_line}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("mdapp: interrupted", file=sys.stderr)
        return _INTERRUPTED
    except BrokenPipeError:
        return _BROKEN_PIPE
    return _SUCCESS
