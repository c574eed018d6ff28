"""The pages, found by looking: a module here may declare one, as PAGE."""

from typing import Any

from mdapp.discovery import declared_in
from mdapp.web.page import Page

_FOUND: list[Page[Any]] = declared_in(__name__, "PAGE")
PAGES = {page.path: page for page in sorted(_FOUND, key=lambda page: page.position)}
