"""The `mdapp` command."""

from __future__ import annotations

import io
import sys
from collections.abc import Sequence

from mdapp.cli import commands
from mdapp.cli.arguments import parse_arguments
from mdapp.inputs.errors import InputError


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # not every terminal has Greek
    try:
        arguments = parse_arguments(sys.argv[1:] if argv is None else argv)
        getattr(commands, arguments.command)(arguments)
    except InputError as error:
        print("mdapp:", *str(error).split(), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mdapp: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        return 1
    return 0
