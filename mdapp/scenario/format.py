"""The version of the format that links and scenario files share."""

from __future__ import annotations

from mdapp.inputs.errors import Code, InputError
from mdapp.inputs.specs import Number

FORMAT_VERSION = 1
_VERSION = Number("version", "", "", limits=(1, 1e6), integer=True)


def check_version(value: object) -> None:
    """Refuses a link or a file that a later mdapp wrote in a newer format."""
    version = _VERSION.parse(value)
    if version > FORMAT_VERSION:
        problem = f"format {version} is newer than this mdapp reads ({FORMAT_VERSION}); upgrade it"
        raise InputError("version", problem, code=Code.UNKNOWN)
