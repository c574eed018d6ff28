"""Transmission and reflection against the incoming momentum: Tully's figures."""

from __future__ import annotations

import numpy as np

from mdapp.inputs.errors import InputError
from mdapp.inputs.specs import Number
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario.links.state import State, query_of, read
from mdapp.service.comparisons import EXACT, scan
from mdapp.service.computations import Computations
from mdapp.studies.ensembles import Row
from mdapp.views import shares
from mdapp.views.explanations import CLOSEST
from mdapp.web.content import Content
from mdapp.web.contract import Caution, Link
from mdapp.web.controls import Item, number
from mdapp.web.pages.compare import closest
from mdapp.web.pages.compare.setting import Setting

USUAL_MEMBERS = 500
_SPECS = (
    Number("c.from", "k from", "The slowest packet's momentum", 6.0, (3, 30), (1, 1000)),
    Number("c.to", "k to", "The fastest packet's momentum", 36.0, (10, 60), (1, 1000)),
    Number("c.points", "Points", "How many momenta", 21, (3, 60), (2, 200), integer=True),
)
KEYS = tuple(spec.name for spec in _SPECS)
_NOT_LINKED = ("c.view", "p0.1", "energy", "views", "focus", "controls", "v")


def controls(state: State) -> list[Item]:
    return [number(spec, read(state, spec)) for spec in _SPECS]


def show(setting: Setting, members: int, computations: Computations, content: Content) -> None:
    low, high, count = (read(setting.state, spec) for spec in _SPECS)
    if low >= high:
        raise InputError(
            "c.to" if "c.to" in setting.state else "c.from", "the momenta must rise from first to last"
        )
    momenta = list(dict.fromkeys(float(f"{k:.6g}") for k in np.linspace(low, high, count)))
    answer = scan(computations, setting.scenario, setting.chosen, members, momenta)
    rows = sorted((row for row in answer.value if "refusal" not in row), key=lambda row: row["k"])
    names = (EXACT, *(each.method for each in setting.chosen))
    curves = {name: own for name in names if (own := [row for row in rows if row["method"] == name])}
    content.panels = shares.outcomes(setting.scenario, curves, (low, high), lambda row: _link(setting, row))
    content.explanation = CLOSEST
    if refused := [row for row in answer.value if "refusal" in row]:
        content.notices.append(
            f"There is no exact packet at {len(refused)} of the momenta. "
            f"At k = {refused[0]['k']:g}: {refused[0]['refusal'].rstrip('.')}."
        )
    if not answer.done:
        content.headline = f"{len(answer.value)} of {len(momenta) * len(names)} packets and swarms have run."
        return
    content.headline = _verdict(curves, members)
    content.rows, content.downloads = list(map(_flat, rows)), ["study.csv"]
    for name, own in curves.items():
        if doubted := [row for row in own if row["warnings"]]:
            label, first = shares.label_of(name), doubted[0]
            text = f"{label} is in doubt at {len(doubted)} of the momenta. At k = {first['k']:g}: "
            content.cautions.append(
                Caution(title=f"{label} is in doubt", text=text + first["warnings"][0], remedy=None)
            )


def _link(setting: Setting, row: Row) -> Link:
    kept = {key: value for key, value in setting.state.items() if key not in _NOT_LINKED}
    own = setting.scenario.definition.momentum_parameter
    momentum = (
        {f"p.{own}": f"{row['k']:g}"}
        if own
        else {"p0.1": f"{at_momentum(setting.scenario, row['k']).p0[0]:.6g}"}
    )
    members = {"c.members": str(USUAL_MEMBERS)}
    return "compare?" + query_of(members | kept | momentum | {"t_end": f"{row['t_end']:g}"})


def _verdict(curves: dict[str, list[Row]], members: int) -> str:
    def sides(rows: list[Row]) -> np.ndarray:
        return np.array([[share for side in shares.SIDES for share in row[side]] for row in rows])

    if not (exact := curves.get(EXACT)):
        return "Without the exact packets, the methods can only be compared with each other."
    if len(curves) == 1:
        return closest.ALONE
    known, misses = {row["k"] for row in exact}, []
    for name in (name for name in curves if name != EXACT):
        rows = [row for row in curves[name] if row["k"] in known]
        errors = sides([row["stderr"] for row in rows])
        misses.append(closest.miss(shares.label_of(name), sides(rows), errors, sides(exact), members))
    return closest.sentence(misses, 1, "the exact outcomes")


def _flat(row: Row) -> Row:
    columns = {side: row[side] for side in shares.SIDES}
    columns |= {f"{side} stderr": row["stderr"][side] for side in shares.SIDES if "stderr" in row}
    values = {f"{name} {k}": value for name, each in columns.items() for k, value in enumerate(each)}
    return {name: row[name] for name in ("method", "k", "t_end")} | values
