"""The path that the app is served under: which are allowed, and how an address spells one."""

from __future__ import annotations

import re
from urllib.parse import quote, unquote

# These may be written as they are. Any other character must be percent-encoded.
PREFIX_PATTERN = r"(?:(?u:\w)|[/.~@+,=:!$*()-]|%[0-9A-Fa-f]{2})*"
# No encoding lets these into a segment. Flask would take angle brackets for a variable of the route, and
# U+FFFD is what decoding leaves of bytes that are not UTF-8.
_FORBIDDEN = re.compile(r'[\x00-\x1f\x7f"<>/\ufffd]')


def prefix_problem(prefix: str) -> str | None:
    """Returns why the app cannot be served under a prefix that matches the pattern, or None if it can."""
    for segment in _segments(prefix):
        if segment in (".", ".."):
            return "has '.' or '..' as a part, which browsers remove from a path"
        if _FORBIDDEN.search(segment):
            return "encodes characters that do not belong in it"
    return None


def encoded_path(prefix: str) -> str:
    """Returns the prefix with one slash at each end, percent-encoded as JupyterHub encodes a user's name."""
    encoded = [quote(segment, safe="@") for segment in _segments(prefix)]
    return "/" + "".join(f"{segment}/" for segment in encoded)


def _segments(prefix: str) -> list[str]:
    """Returns the decoded parts between the slashes."""
    return [unquote(segment) for segment in prefix.split("/") if segment]
