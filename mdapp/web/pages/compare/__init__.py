"""The Compare page: the exact wave packet beside swarms of trajectories."""

from mdapp.web.pages.compare.page import PAGE

__all__ = ["PAGE"]
