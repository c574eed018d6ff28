"""Transmission and reflection against the incoming momentum: Tully's figures."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache

import numpy as np

from mdapp.arrays import Array
from mdapp.description.comparison import Comparison, Scan
from mdapp.exports.rows import with_origin
from mdapp.quantum.cold import lacks
from mdapp.service import scans
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.views import shares
from mdapp.views.labels import EXACT, label_of
from mdapp.views.pinned_shares import PinnedCurve, Shares, curves_of_pin
from mdapp.web.content import Content
from mdapp.web.contract import Caution
from mdapp.web.pages.compare import closest, verdict
from mdapp.web.pages.compare.pins import Pinned, label_of_pin, pinned_scans, why_not_drawn
from mdapp.web.pins import not_drawn

Curves = dict[str, list[Row]]  # Each method that has rows has them here, from the slowest packet up.

_EXPLANATION = (
    "At each momentum a method is off by its largest difference from the exact curves, and these are "
    "averaged. It comes closest only if its lead is more than two standard errors plus the exact error."
)


def show_scan(scan: Scan, computations: Computations, content: Content) -> None:
    momenta = scan.momenta()
    swarms = scan.swarms()
    answer = scans.scan(computations, scan.scenario, swarms, scan.members, momenta)
    refused = [row for row in answer.value if "refusal" in row]
    rows = _solved(answer.value)
    curves = _curves(scan, rows)
    pinned = pinned_scans(scan, computations)

    link_to = cache(scan.link_to)  # Every curve of every panel has a point at each momentum.
    span = (scan.slowest, scan.fastest)
    content.panels = shares.outcomes(
        scan.scenario,
        curves,
        span,
        lambda row: link_to(row["k"], row["t_end"]),
        _pinned_curves(scan, curves, pinned),
    )
    packet_lacks = lacks(scan.scenario)
    content.explanation = verdict.THERMAL_EXPLANATION if packet_lacks else _EXPLANATION
    if rows:
        content.offer_rows(_all_rows(scan, rows, pinned))
    if answer.done and computations.withheld:
        waiting = [pin for pin, pinned_rows in pinned if pinned_rows is None]
        content.notices += [not_drawn(pin, "it is solved once you press Run") for pin in waiting]
    if refused:
        content.notices.append(
            f"There is no exact packet at {len(refused)} of the momenta. "
            f"At k = {refused[0]['k']:g}: {refused[0]['refusal'].rstrip('.')}."
        )
    if answer.done:
        content.headline = _verdict(curves, scan.members, packet_lacks)
        if packet_lacks and swarms:
            content.offers.append(verdict.offer_without_temperature(scan.scenario))
        content.cautions = _cautions(curves)
    else:
        content.headline = _progress(answer.value, 1 + len(swarms), len(momenta))


def _progress(rows: list[Row], methods: int, momenta: int) -> str:
    """Says how many momenta the picture has. Each point that is drawn is final."""
    rows_by_momentum = Counter(row["k"] for row in rows)
    finished = sum(count == methods for count in rows_by_momentum.values())
    if finished == 0:
        return f"None of the {momenta} momenta has run yet."
    return f"A first picture, from {finished} of {momenta} momenta."


def _solved(rows: list[Row]) -> list[Row]:
    """Returns the rows that have an outcome, from the slowest packet up."""
    return sorted((row for row in rows if "refusal" not in row), key=lambda row: row["k"])


def _pinned_curves(scan: Scan, shown: Curves, pinned: Sequence[Pinned[list[Row]]]) -> list[PinnedCurve]:
    """Returns the curves that the pins add to each plot."""
    curves = []
    for pin, rows in pinned:
        if rows and not why_not_drawn(pin, scan):
            ours = _curves(pin.comparison, _solved(rows))
            curves += curves_of_pin(label_of_pin(pin, scan), pin.place, _shares(ours), _shares(shown))
    return curves


def _shares(curves: Curves) -> dict[str, Shares]:
    by_method = {}
    for method, rows in curves.items():
        outcomes = [[row[side] for side in shares.SIDES] for row in rows]
        by_method[method] = Shares(np.array([row["k"] for row in rows]), np.array(outcomes))
    return by_method


def _curves(scan: Comparison, rows: list[Row]) -> Curves:
    methods = [EXACT, *(swarm.method for swarm in scan.swarms())]
    curves = {method: [row for row in rows if row["method"] == method] for method in methods}
    return {method: curve for method, curve in curves.items() if curve}


def _verdict(curves: Curves, members: int, packet_lacks: str) -> str:
    if EXACT not in curves:
        return "Without the exact packets, the methods can only be compared with each other."
    if len(curves) == 1:
        return closest.alone(packet_lacks)
    if packet_lacks:
        return closest.not_comparable(packet_lacks)
    if any(row["warnings"] for row in curves[EXACT]):
        return "No winner, since an exact packet is in doubt."
    exact = _outcomes(curves[EXACT])
    exact_momenta = {row["k"] for row in curves[EXACT]}
    misses = []
    for method, curve in curves.items():
        if method == EXACT:
            continue
        rows = [row for row in curve if row["k"] in exact_momenta]
        errors = _outcomes([row["stderr"] for row in rows])
        miss = closest.miss(label_of(method), _outcomes(rows), errors, exact, members)
        misses.append(miss._replace(is_in_doubt=any(row["warnings"] for row in curve)))
    return closest.sentence(closest.ranking(misses, dimensions=1), "On average", "the exact outcomes")


def _outcomes(rows: list[Row]) -> Array:
    """Returns the share that ends on each side in each state, of shape (rows, 2 × states)."""
    return np.array([[share for side in shares.SIDES for share in row[side]] for row in rows])


def _cautions(curves: Curves) -> list[Caution]:
    cautions = []
    for method, curve in curves.items():
        doubted = [row for row in curve if row["warnings"]]
        if not doubted:
            continue
        title = f"{label_of(method)} is in doubt"
        first = doubted[0]
        text = f"{title} at {len(doubted)} of the momenta. At k = {first['k']:g}: {first['warnings'][0]}"
        cautions.append(Caution(title=title, text=text, remedy=None))
    return cautions


def _all_rows(scan: Scan, rows: list[Row], pinned: Sequence[Pinned[list[Row]]]) -> Iterator[Row]:
    """Yields the rows of study.csv: the page's own, and then those of each pin."""
    yield from with_origin(map(_flattened, rows), scan.scenario, members=scan.members)
    for pin, pinned_rows in pinned:
        named = [_flattened(row) | {"pin": pin.name_in_files} for row in _solved(pinned_rows or [])]
        yield from with_origin(named, pin.scenario, members=pin.comparison.members)


def _flattened(row: Row) -> Row:
    """Returns a row of study.csv, which has a column for each side and state."""
    lists = {side: row[side] for side in shares.SIDES}
    if "stderr" in row:
        lists |= {f"{side} stderr": row["stderr"][side] for side in shares.SIDES}
    flat = {name: row[name] for name in ("method", "k", "t_end")}
    for name, values in lists.items():
        flat |= {f"{name} {state}": value for state, value in enumerate(values)}
    return flat
