"""The links in a lesson: which of them set up a page of this app, however they were copied."""

from __future__ import annotations

import re
from urllib.parse import SplitResult, urlencode, urlsplit

from mdapp.inputs.errors import InputError
from mdapp.scenario.format import FORMAT_VERSION, check_version
from mdapp.scenario.links.keys import SCENARIO_KEYS
from mdapp.scenario.links.query import VERSION_KEY, State, is_among, parse_query, without
from mdapp.web.pages import PAGES

_LESSON_KEYS = ("lesson", "part", "present")
_LOOK_KEYS = ("views", "controls", "focus", "reveal", "play")
_KNOWN_KEYS = (
    *SCENARIO_KEYS,
    *_LESSON_KEYS,
    *_LOOK_KEYS,
    *(key for page in PAGES.values() for key in page.keys),
)

_ANY_PAGE = "|".join(re.escape(path) for path in PAGES)
_SHORT_LINK = re.compile(rf"(?:{_ANY_PAGE})\?\S*")
_HOST_WITHOUT_SCHEME = re.compile(r"(?:localhost|[\w-]+(?:\.[\w-]+)+|[\w-]+(?=:\d))(?::\d+)?[/?]")
_OWN_HOSTS = ("localhost", "127.0.0.1", "::1")


def link_in_app(text: str) -> str | None:
    """Returns a link as `page?query`, or None if it leads elsewhere.

    A lesson is written on one server and shown on another, so the host and the prefix of a whole
    address say nothing. It is known by its page and its keys.
    """
    text = text.strip().strip("<>`").replace("&amp;", "&")
    if _SHORT_LINK.fullmatch(text):
        return text
    address = _address(text)
    if address is None:
        return None
    state = parse_query(address.query)
    # The app writes no slash after a page, so in its own links /studies/ is a prefix.
    path = address.path if VERSION_KEY in state else address.path.rstrip("/")
    last_segment = path.rpartition("/")[2]
    page = last_segment if last_segment in PAGES else ""
    return _short_link(page, state) if _is_ours(address, page, state) else None


def _is_ours(address: SplitResult, page: str, state: State) -> bool:
    """Whether an address leads to this app. Other sites too have a /compare, or a key v."""
    ends_like_a_page = bool(page) or not address.path or address.path.endswith("/")
    has_our_keys = any(is_among(key, _KNOWN_KEYS) for key in state)
    has_other_keys = any(not is_among(key, (VERSION_KEY, *_KNOWN_KEYS)) for key in state)

    if state.get(VERSION_KEY) == str(FORMAT_VERSION) and has_our_keys:  # A mail program may have added keys.
        return ends_like_a_page or _can_be_read(page, state)
    if not ends_like_a_page or has_other_keys:
        return False
    if address.hostname in _OWN_HOSTS:
        return True
    return bool(state) and _can_be_read(page, state)


def _can_be_read(page: str, state: State) -> bool:
    try:
        check_version(state.get(VERSION_KEY, FORMAT_VERSION))
        PAGES[page].reader.read(state)
    except InputError:
        return False
    return True


def _address(text: str) -> SplitResult | None:
    """Returns the parts of a web address, or None if the text is none."""
    if _HOST_WITHOUT_SCHEME.match(text):
        text = f"http://{text}"
    try:
        address = urlsplit(text)
    except ValueError:
        return None
    is_on_the_web = address.scheme in ("http", "https") or text.startswith("/")
    has_spaces = len(text.split()) > 1
    return address if is_on_the_web and not has_spaces else None


def _short_link(page: str, state: State) -> str:
    """Returns the link without the lesson that was open when it was copied, unless that is all it names."""
    settings = without(state, _LESSON_KEYS)
    if not settings.keys() - {VERSION_KEY}:
        if "lesson" in state:
            return f"{page}?{urlencode(without(state, ('present',)))}"
        # Within a lesson, a link without any setting would open the step's own scene again.
        settings["controls"] = "all"
    return f"{page}?{urlencode(settings)}"
