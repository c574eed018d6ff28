"""The old place of what axes.py, traces.py, panels.py and labels.py hold."""

from typing import Any

from mdapp.views.axes import axis, fitted_axis, log_axis
from mdapp.views.labels import pretty, with_unit
from mdapp.views.panels import panel
from mdapp.views.traces import line, marks

__all__ = ["axis", "fitted_axis", "line", "log_axis", "marks", "panel", "pretty", "with_unit"]


def packed(values: Any, kind: str = "") -> Any:
    """Returns the values as they are, since the web layer packs them."""
    return values


quantised = packed
