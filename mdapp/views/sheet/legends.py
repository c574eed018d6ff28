"""What a panel's legend names, and how it breaks into lines."""

from collections.abc import Sequence
from typing import NamedTuple

from mdapp.views.sheet import lettering
from mdapp.views.traces import Trace, legend_entry

_SWATCH_WIDTH = 45  # Plotly gives an entry this much beside its name.
_PADDING = 10
_LINE_GAP = 2


class Entry(NamedTuple):
    trace: int  # This is its place among the panel's traces.
    name: list[str]  # A long name has several lines.


def with_labels_named(traces: Sequence[Trace], named_before: set[str]) -> list[Trace]:
    """Returns the traces with names for what only the pointer or another panel would tell on a screen.

    `named_before` has the names in the figure so far, and gains those of these traces.
    """
    named_before |= {trace["name"] for trace in traces}
    tagged = {trace["text"] for trace in traces if "text" in trace}
    named = []
    for trace in traces:
        label = trace.get("label", "")
        unexplained = [name for name in trace.get("groups") or [label] if name not in named_before]
        if trace["name"] or not label or label in tagged or not unexplained:
            named.append(trace)
            continue
        named.append(trace | {"name": unexplained[0] if len(unexplained) == 1 else label})
        named_before.add(named[-1]["name"])
    has_gained = any(trace["name"] != given["name"] for trace, given in zip(named, traces, strict=True))
    return named + _entries_for_groups(traces, named_before) if has_gained else named


def _entries_for_groups(traces: Sequence[Trace], named_before: set[str]) -> list[Trace]:
    """Returns an entry for each group that is still unnamed, such as the run whose lines name the states."""
    entries = []
    for trace in traces:
        for group in trace.get("groups", []):
            if trace["name"] and "line" in trace and group not in named_before:
                entries.append(legend_entry(trace["ink"], group, **trace["line"]))
                named_before.add(group)
    return entries


def with_swatches(traces: Sequence[Trace]) -> list[Trace]:
    """Returns the traces, with an area in the legend for each shading and surface. Plotly has none."""
    listed = []
    for trace in traces:
        listed.append(trace)
        if "type" in trace and trace["name"] and trace["ink"] != "scale":
            listed.append(legend_entry(trace["ink"], trace["name"], fill="toself", width=0))
    return listed


def legend_lines(traces: Sequence[Trace], room: float) -> list[list[Entry]]:
    """Returns the entries on each line of a legend. A name that is repeated has only one."""
    room -= _PADDING
    lines: list[list[Entry]] = []
    names = {""}
    used = 0.0
    for place, trace in enumerate(traces):
        if trace["name"] in names or "type" in trace:
            continue
        names.add(trace["name"])
        name = lettering.wrapped(trace["name"], room - _SWATCH_WIDTH, lettering.SMALL_TYPE) or [""]
        needed = _SWATCH_WIDTH + max(lettering.width_of(line, lettering.SMALL_TYPE) for line in name)
        if not lines or used + needed > room:
            lines.append([])
            used = 0.0
        lines[-1].append(Entry(place, name))
        used += needed
    return lines


def height_of(line: Sequence[Entry]) -> float:
    """Returns the height of a line of the legend."""
    return _LINE_GAP + max(lettering.height_of(entry.name, lettering.SMALL_TYPE) for entry in line)
