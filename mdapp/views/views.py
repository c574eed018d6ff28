"""The old place of catalogue.py."""

from mdapp.views.catalogue import TABS, VIEWS, views_in, why_no_exact_states

__all__ = ["TABS", "VIEWS", "views_in", "why_no_exact_states"]
