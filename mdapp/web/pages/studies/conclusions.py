"""The sentence that answers a study's question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import SUMMARY_NUMBERS, Group, Row, grouped
from mdapp.studies.work import accuracy_at, curves
from mdapp.views.labels import pretty
from mdapp.web.winner import TIE, factor_text

_NOTHING = "No run completed, so there is nothing to conclude."
_JUST_WITHIN = 1 - 1e-9  # This keeps rounding from putting a curve's last point beyond the curve.


def work(rows: Sequence[Row]) -> str:
    """Compares the curves at the most work for which all of them have points."""
    completed = {}
    for name, curve in curves(rows).items():
        if groups := [group for group in curve if group.completed]:
            completed[name] = groups
    if not completed:
        return _NOTHING

    steps = min(max(group.median("steps") for group in curve) for curve in completed.values())
    accuracies = {name: accuracy_at(curve, steps * _JUST_WITHIN) for name, curve in completed.items()}
    ranking = sorted((pe, name) for name, pe in accuracies.items() if np.isfinite(pe))
    if len(ranking) < min(2, len(completed)):
        return "The curves share no amount of work, so none can be said to win; widen the range of ε."

    opening = f"At {cell_text(steps, 2)} steps"
    best_pe, best = ranking[0]
    if len(ranking) == 1:
        return f"{opening}, mean p_E has fallen to {cell_text(best_pe, 2)}."
    second_pe, second = ranking[1]
    if second_pe < TIE * best_pe:
        return f"{opening}, “{best}” and “{second}” tie, with mean p_E {cell_text(best_pe, 2)}."
    lead = f"{factor_text(second_pe / best_pe)} times lower than with “{second}”"
    return f"{opening}, “{best}” does best: mean p_E is {cell_text(best_pe, 2)}, {lead}."


def sweep(rows: Sequence[Row], variable: str, symbol: str, quantity: str) -> str:
    """Says how the quantity changes along each curve. `symbol` is what the reader knows the variable as."""
    by_curve: dict[str, list[Group]] = {}
    for group in _groups_with_a_value(rows, ["series", variable], quantity):
        by_curve.setdefault(group.labels[0], []).append(group)
    if not by_curve:
        return _NOTHING

    clauses: list[str] = []
    for name, groups in by_curve.items():
        trend = _trend(groups, symbol, quantity)
        if len(by_curve) == 1:
            clauses.append(trend)
        elif not clauses:
            clauses.append(f"with {name.lower()} mass {trend}")
        else:
            clauses.append(f"with {name.lower()} mass it {trend}")
    return f"As {symbol} grows, {_name(quantity)} {'; '.join(clauses)}."


def _trend(groups: list[Group], symbol: str, quantity: str) -> str:
    """Returns words such as "falls from 3 to 1". Values that read the same count as equal."""
    values = [group.median(quantity) for group in groups]
    first, last = cell_text(values[0], 2), cell_text(values[-1], 2)
    low, high = cell_text(min(values), 2), cell_text(max(values), 2)
    if low == high:
        return f"stays at {low}"
    if {first, last} == {low, high}:
        verb = "rises" if values[-1] > values[0] else "falls"
        return f"{verb} from {first} to {last}"
    _, peak = groups[values.index(max(values))].labels
    return f"lies between {low} and {high}, highest at {symbol} = {cell_text(float(peak))}"


def scattering(rows: Sequence[Row], variable: str, symbol: str) -> str:
    """Says where the nucleus gets through, and where most of it ends on the upper surface."""
    groups = _groups_with_a_value(rows, [variable], "final_pe")
    if not groups:
        return _NOTHING
    transmitted = [group for group in groups if group.median("p.1") > 0]
    if not transmitted:
        return f"The nucleus is reflected at every {symbol}."

    if len(transmitted) == len(groups):
        where = f"at every {symbol}"
    else:
        where = f"at {len(transmitted)} of {len(groups)} values of {symbol}, and else reflected"
    top = max(transmitted, key=lambda group: group.median("final_pe"))
    return (
        f"The nucleus is transmitted {where}. The upper surface takes the most, "
        f"{top.median('final_pe'):.0%}, at {symbol} = {cell_text(top.labels[0])}."
    )


def heat(rows: Sequence[Row], symbols: Mapping[str, str], quantity: str) -> str:
    """Says where the quantity is least and greatest. `symbols` has that of each variable."""
    groups = _groups_with_a_value(rows, list(symbols), quantity)
    if not groups:
        return _NOTHING
    groups.sort(key=lambda group: group.median(quantity))

    def described(group: Group) -> str:
        place = zip(symbols.values(), group.labels, strict=True)
        where = ", ".join(f"{symbol} = {cell_text(value)}" for symbol, value in place)
        return f"{cell_text(group.median(quantity), 2)}, at {where}"

    return f"The least {_name(quantity)} is {described(groups[0])}; the greatest is {described(groups[-1])}."


def _groups_with_a_value(rows: Sequence[Row], labels: Sequence[str], quantity: str) -> list[Group]:
    """Returns the points at which the quantity is known, in the order of their labels."""
    groups = sorted(grouped(rows, labels), key=lambda group: group.labels)
    return [group for group in groups if np.isfinite(group.median(quantity))]


def _name(quantity: str) -> str:
    return SUMMARY_NUMBERS.get(quantity, pretty(quantity))
