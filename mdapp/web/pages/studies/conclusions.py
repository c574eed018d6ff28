"""The sentence that answers a study's question."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import QUANTITIES, Group, Row, grouped
from mdapp.studies.work import accuracy_at, curves
from mdapp.views.base import pretty
from mdapp.web.verdict import TIE, factor_text

_NOTHING = "No run completed, so there is nothing to conclude."


def _completed(rows: Sequence[Row], labels: Sequence[str], quantity: str) -> list[Group]:
    groups = sorted(grouped(rows, labels), key=lambda group: group.labels)
    return [group for group in groups if np.isfinite(group.median(quantity))]


def _name(quantity: str) -> str:
    return QUANTITIES.get(quantity, pretty(quantity))


def work(rows: Sequence[Row]) -> str:
    """Compares the curves where all of them have points, so at equal work."""
    by_series = {name: [group for group in curve if group.completed] for name, curve in curves(rows).items()}
    by_series = {name: curve for name, curve in by_series.items() if curve}
    if not by_series:
        return _NOTHING
    steps = min(max(group.median("steps") for group in curve) for curve in by_series.values())
    found = sorted(
        (pe, name)
        for name, curve in by_series.items()
        if np.isfinite(pe := accuracy_at(curve, steps * (1 - 1e-9)))
    )
    if not found or len(found) < min(2, len(by_series)):
        return "The curves share no amount of work, so none can be said to win; widen the range of ε."
    (best, name), setting = found[0], f"At {cell_text(steps, 2)} steps"
    if len(found) == 1:
        return f"{setting}, mean p_E has fallen to {cell_text(best, 2)}."
    if found[1][0] < TIE * best:
        return f"{setting}, “{name}” and “{found[1][1]}” tie, with mean p_E {cell_text(best, 2)}."
    lead = f"{factor_text(found[1][0] / best)} times lower than with “{found[1][1]}”"
    return f"{setting}, “{name}” does best: mean p_E is {cell_text(best, 2)}, {lead}."


def sweep(rows: Sequence[Row], label: str, symbol: str, quantity: str) -> str:
    groups, trends = _completed(rows, ["series", label], quantity), list[str]()
    names = list(dict.fromkeys(group.labels[0] for group in groups))
    for name in names:
        x, y = np.array(
            [(each.labels[1], each.median(quantity)) for each in groups if each.labels[0] == name]
        ).T
        first, last, low, high = (cell_text(float(value), 2) for value in (y[0], y[-1], y.min(), y.max()))
        trend = f"{'rises' if y[-1] > y[0] else 'falls'} from {first} to {last}"
        if low == high:
            trend = f"stays at {low}"
        elif {first, last} != {low, high}:
            trend = f"lies between {low} and {high}, highest at {symbol} = {cell_text(float(x[y.argmax()]))}"
        trends.append(f"with {name.lower()} mass {'it ' * bool(trends)}" * (len(names) > 1) + trend)
    return f"As {symbol} grows, {_name(quantity)} {'; '.join(trends)}." if trends else _NOTHING


def scattering(rows: Sequence[Row], label: str, symbol: str) -> str:
    groups = _completed(rows, [label], "final_pe")
    through = [group for group in groups if group.median("p.1") > 0]
    if not through:
        return f"The nucleus is reflected at every {symbol}." if groups else _NOTHING
    top = max(through, key=lambda group: group.median("final_pe"))
    passing = (
        f"at every {symbol}"
        if len(through) == len(groups)
        else f"at {len(through)} of {len(groups)} values of {symbol}, and else reflected"
    )
    return (
        f"The nucleus is transmitted {passing}. The upper surface takes the most, "
        f"{top.median('final_pe'):.0%}, at {symbol} = {cell_text(top.labels[0])}."
    )


def heat(rows: Sequence[Row], symbols: Mapping[str, str], quantity: str) -> str:
    groups = sorted(_completed(rows, list(symbols), quantity), key=lambda group: group.median(quantity))

    def described(group: Group) -> str:
        where = ", ".join(
            f"{symbol} = {cell_text(value)}"
            for symbol, value in zip(symbols.values(), group.labels, strict=True)
        )
        return f"{cell_text(group.median(quantity), 2)}, at {where}"

    return (
        f"The least {_name(quantity)} is {described(groups[0])}; the greatest is {described(groups[-1])}."
        if groups
        else _NOTHING
    )
