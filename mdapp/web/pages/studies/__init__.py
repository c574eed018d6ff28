"""The Studies page, and a module for each kind of study."""

from mdapp.web.pages.studies.page import PAGE

__all__ = ["PAGE"]
