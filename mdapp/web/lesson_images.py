"""The images in a lecturer's lessons. They come from the lessons' folder, and from nowhere else."""

from __future__ import annotations

import re
from pathlib import Path, PurePosixPath
from urllib.parse import quote, unquote

from flask import Response, abort, send_file

from mdapp.inputs.errors import Code, InputError

ROUTE = "lesson-images/"
MAX_BYTES = 5_000_000
_MEDIA_TYPES = {
    ".png": "image/png",
    ".jpg": "image/jpeg",
    ".jpeg": "image/jpeg",
    ".gif": "image/gif",
    ".webp": "image/webp",
    ".avif": "image/avif",
    ".svg": "image/svg+xml",
}
# An SVG that is opened in a tab of its own is a page, and could otherwise run scripts as this site.
_POLICY = "sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"

_CODE = r"(?P<code>(?P<ticks>`+)(?s:.*?)(?P=ticks))"
_INLINE_SOURCE = r"\((?P<source>(?:[^()\n]|\([^()\n]*\))*)\)"
_IMAGE_OR_CODE = re.compile(
    rf"{_CODE}|(?<!\\)!\[(?P<alt>[^][]*)\](?:{_INLINE_SOURCE}|\[(?P<reference>[^][]*)\])?"
)
_DEFINITION = re.compile(r"^ {0,3}\[(?P<reference>[^][\n]+)\]:[ \t]*(?P<source>.+)$", re.MULTILINE)
_TITLE = re.compile(r"""\s("[^"]*"|'[^']*')$""")
_ELSEWHERE = re.compile(r"[a-z][a-z0-9+.-]*:|/", re.IGNORECASE)  # This is a scheme, a drive or a root.
_OUTSIDE = "is not in the lessons' folder; copy it there, and give only its name"


def image_path(folder: str, name: str) -> Path:
    """Returns the file of an image in the folder, or raises an InputError that says why it is not shown."""
    is_hidden_or_above = any(part.startswith(".") for part in PurePosixPath(name).parts)
    if not folder or _ELSEWHERE.match(name) or "\\" in name or is_hidden_or_above:
        raise InputError("image", _OUTSIDE, code=Code.CONFLICT)
    try:
        root = Path(folder).resolve()
        path = (root / name).resolve(strict=True)
        size = path.stat().st_size
    except (OSError, ValueError, RuntimeError):  # The last two are for a null byte and a loop of links.
        raise InputError("image", _OUTSIDE, code=Code.MISSING) from None
    if not path.is_relative_to(root):
        raise InputError("image", _OUTSIDE, code=Code.CONFLICT)
    if path.suffix.lower() not in _MEDIA_TYPES or not path.is_file():
        raise InputError("image", f"must be a file that ends in {', '.join(_MEDIA_TYPES)}", code=Code.UNKNOWN)
    if size > MAX_BYTES:
        raise InputError("image", f"is larger than the limit of {MAX_BYTES / 1e6:g} MB", code=Code.TOO_LARGE)
    return path


def send_image(folder: str, name: str) -> Response:
    """Returns the response for an image's route."""
    try:
        path = image_path(folder, name)
        response = send_file(path, mimetype=_MEDIA_TYPES[path.suffix.lower()])
    except InputError as error:
        abort(404, f"This image {error.problem}.")
    except OSError as error:
        abort(404, f"This image cannot be read: {error.strerror}.")
    response.headers["Content-Security-Policy"] = _POLICY
    response.cache_control.private = True  # A proxy must not give it to those without the password.
    return response


def defined_sources(markdown: str) -> dict[str, str]:
    """Returns the source for each line such as `[name]: figure.png`, by its name in lower case."""
    return {match["reference"].lower(): match["source"] for match in _DEFINITION.finditer(markdown)}


def with_images(markdown: str, folder: str, sources: dict[str, str]) -> str:
    """Returns the text with each image on its route, or else with a sentence that says why it is not shown.

    `sources` are the `defined_sources` of the whole lesson.
    """

    def replacement(match: re.Match[str]) -> str:
        if match["code"]:
            return match[0]
        source = match["source"]
        if source is None:
            source = sources.get((match["reference"] or match["alt"]).lower())
        if source is None:  # Markdown shows an undefined reference as text.
            return match[0]
        return _image(match["alt"], source.strip(), folder)

    return _IMAGE_OR_CODE.sub(replacement, markdown)


def _image(alt: str, source: str, folder: str) -> str:
    title = _TITLE.search(source)
    written = _TITLE.sub("", source).strip().strip("<>")
    if written.startswith("data:image/"):  # This image is part of the lesson's own text.
        return f"![{alt}]({source})"
    name = unquote(written).replace("\\", "/").removeprefix("./")
    try:
        image_path(folder, name)
    except InputError as error:
        shown_name = written.replace("`", "'")
        return f"**Not shown:** the image `{shown_name}` {error.problem}."
    # Every page lies directly under the prefix, so a relative address holds for any prefix.
    return f"![{alt}]({ROUTE}{quote(name)}{title[0] if title else ''})"
