"""The Compare page: the exact wave packet beside swarms of trajectories."""

from mdapp.description.comparison import OPENING_MODEL
from mdapp.web.pages.compare.page import PAGE

__all__ = ["OPENING_MODEL", "PAGE"]
