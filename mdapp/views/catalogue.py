"""The views of a run, and the tabs that they stand in."""

from mdapp.views.views import TABS, VIEWS, views_in, why_no_exact_states

__all__ = ["TABS", "VIEWS", "views_in", "why_no_exact_states"]
