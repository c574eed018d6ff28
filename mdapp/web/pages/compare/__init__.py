"""The Compare page: the exact wave packet beside swarms of trajectories."""

from mdapp.web.pages.compare.page import PAGE
from mdapp.web.pages.compare.setting import OPENING_MODEL

__all__ = ["OPENING_MODEL", "PAGE"]
