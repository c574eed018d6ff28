"""The sentence that answers a study's question. It is made from the very points that are drawn and listed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from mdapp.inputs.display import cell_text
from mdapp.studies.ensembles import Group, Row
from mdapp.studies.work import BY_TIME, accuracy_at, curves
from mdapp.views.study_names import Named, digits_for
from mdapp.views.study_sweeps import has_left, outcome_of
from mdapp.web.winner import TIE, factor_text
from mdapp.web.wording import listed

_NO_EXCITATION = 1e-20  # A smaller mean p_E is a rounding error.
_COUNTS = ("steps", "restarts", "rejected_steps")
_SIGNIFICANT = 2  # Two means differ if they are this many standard errors apart.
_LEAST_SHARE = 0.005  # A smaller share would read as 0 %.

_Curves = Mapping[str, list[Group]]  # Each curve has its points in the order of their steps.


def work(rows: Sequence[Row], names: Sequence[str]) -> str:
    """Compares the curves of these names at one amount of work."""
    points_of = curves(rows, by=BY_TIME)
    groups = [group for points in points_of.values() for group in points]
    if not any(group.completed for group in groups):
        return _nothing(groups)
    if all(group.median(BY_TIME) < _NO_EXCITATION for group in groups if group.completed):
        return "No run leaves the ground state, so there is nothing to compare."

    drawn = {}
    for name in names:
        points = [group for group in points_of.get(name, []) if group.median(BY_TIME) > 0]
        drawn[name] = sorted(points, key=_steps)
    steps = _shared_work(drawn)
    compared = {name: points for name, points in drawn.items() if _reaches(points, steps)}
    if len(compared) < min(2, sum(map(bool, drawn.values()))):
        return "The curves share no amount of work, so none can be said to win; widen the range of ε."

    text = f"At {cell_text(steps, 2)} steps, {_ranking(compared, steps, is_named=len(names) > 1)}."
    missing = [f"“{name}”" for name in names if name not in compared]
    if len(missing) > 2:
        return f"{text} {len(missing)} curves do not pass there."
    if missing:
        verb = "does" if len(missing) == 1 else "do"
        return f"{text} {listed(missing)} {verb} not pass there."
    return text


def _steps(group: Group) -> float:
    return group.median("steps")


def _reaches(points: Sequence[Group], steps: float) -> bool:
    return bool(points) and _steps(points[0]) <= steps <= _steps(points[-1])


def _shared_work(drawn: _Curves) -> float:
    """Returns the most steps that as many of the curves as possible pass."""
    ends = [_steps(points[-1]) for points in drawn.values() if points]
    return max(ends, key=lambda end: (sum(_reaches(points, end) for points in drawn.values()), end))


def _ranking(compared: _Curves, steps: float, is_named: bool) -> str:
    """Returns a clause that names the lowest curve at so many steps, or says why it names none."""
    ranked = sorted((_height(points, steps), name) for name, points in compared.items())
    best_pe, best = ranked[0]
    if len(ranked) == 1:
        which = f" with “{best}”" if is_named else ""
        return f"mean p_E is {cell_text(best_pe, 2)}{which}"

    second_pe, second = ranked[1]
    both = f"{cell_text(best_pe, 2)} and {cell_text(second_pe, 2)}"
    if _rests_on_warning(compared[best], steps) or _rests_on_warning(compared[second], steps):
        return (
            f"there is no winner: “{best}” and “{second}” lie lowest, at {both}, but on runs with a warning"
        )
    if second_pe < TIE * best_pe:
        return f"“{best}” and “{second}” tie: their curves are at mean p_E {both}"
    lead = f"{factor_text(second_pe / best_pe)} times lower than “{second}”"
    return f"“{best}” does best: its curve is at mean p_E {cell_text(best_pe, 2)}, {lead}"


def _around(points: Sequence[Group], steps: float) -> list[Group]:
    """Returns the point at so many steps, or else the two between which the curve passes there."""
    before = [group for group in points if _steps(group) <= steps][-1]
    after = next(group for group in points if _steps(group) >= steps)
    return [before] if _steps(before) == steps else [before, after]


def _height(points: Sequence[Group], steps: float) -> float:
    around = _around(points, steps)
    return around[0].median(BY_TIME) if len(around) == 1 else accuracy_at(around, steps)


def _rests_on_warning(points: Sequence[Group], steps: float) -> bool:
    return any(group.middle_member["warnings"] for group in _around(points, steps))


def sweep(groups: Sequence[Group], names: Sequence[str], variable: Named, quantity: Named) -> str:
    """Says how the quantity changes along the curves of these names. A point's labels are as for `along`."""
    known = _with_a_value(groups, quantity)
    if not known:
        return _nothing(groups, quantity)
    digits = digits_for(group.median(quantity.key) for group in known)

    clauses: list[str] = []
    for name in names:
        trend = _trend([group for group in known if group.labels[1] == name], variable, quantity, digits)
        if len(names) == 1:
            clauses.append(trend)
        elif not clauses:
            clauses.append(f"{with_rule(name)} {trend}")
        else:
            clauses.append(f"{with_rule(name)} it {trend}")
    return f"As {variable.symbol} grows, {_subject(quantity, groups)} {'; '.join(clauses)}."


def with_rule(label: str) -> str:
    """Returns words such as "with uniform mass"."""
    return f"with the rule “{label}”" if " " in label else f"with {label.lower()} mass"


def _subject(quantity: Named, groups: Sequence[Group]) -> str:
    """Returns the quantity as the subject of a sentence."""
    words = "the number of " + quantity.words if quantity.key in _COUNTS else quantity.words
    is_mean = any(group.hops and len(group.rows) > 1 for group in groups)
    return f"the average {words}" if is_mean else words


def _trend(groups: Sequence[Group], variable: Named, quantity: Named, digits: int) -> str:
    """Returns words such as "falls from 3 to 1". Values that read the same count as equal."""
    if not groups:
        return "is not known"
    values = [float(cell_text(group.median(quantity.key), digits)) for group in groups]
    first, last, low, high = (
        quantity.amount(value, digits) for value in (values[0], values[-1], min(values), max(values))
    )
    if len(groups) == 1:
        return f"is known only at {variable.at(groups[0].labels[0])}, where it is {first}"
    if low == high:
        return f"stays at {low}"

    lowest = min(groups, key=lambda group: group.median(quantity.key))
    highest = max(groups, key=lambda group: group.median(quantity.key))
    if _differ_by_chance(lowest, highest, quantity):
        return f"lies between {low} and {high}, which is within the standard errors"
    if {first, last} != {low, high}:
        return f"lies between {low} and {high}, highest at {variable.at(highest.labels[0])}"
    sign = 1 if values[-1] > values[0] else -1
    turns_back = any(sign * (later - earlier) < 0 for earlier, later in pairwise(values))
    manner = " unevenly" if turns_back else ""
    return f"{'rises' if sign > 0 else 'falls'}{manner} from {first} to {last}"


def _differ_by_chance(one: Group, other: Group, quantity: Named) -> bool:
    """Returns whether two points are means whose difference their standard errors could explain."""
    if not one.hops:
        return False
    _, mean, high = one.quartiles(quantity.key)
    _, other_mean, other_high = other.quartiles(quantity.key)
    return abs(mean - other_mean) < _SIGNIFICANT * math.hypot(high - mean, other_high - other_mean)


def scattering(groups: Sequence[Group], variable: Named) -> str:
    """Says where the nucleus gets through, and where most of it does so on the upper surface."""
    decided = [group for group in groups if has_left(group)]
    through = [group for group in decided if not outcome_of(group).reflected]
    reflected = len(decided) - len(through)
    of_all = f"of {len(groups)} values of {variable.symbol}"
    if not through:
        where = f"every {variable.symbol}" if reflected == len(groups) else f"{reflected} {of_all}"
        return f"The nucleus is reflected at {where}."

    where = f"every {variable.symbol}" if len(through) == len(groups) else f"{len(through)} {of_all}"
    if reflected:
        where += f", and reflected at {reflected}"
    top = max(through, key=lambda group: outcome_of(group).transmitted_upper)
    share = outcome_of(top).transmitted_upper
    if share < _LEAST_SHARE:
        upper = "Under 1% goes through above the lowest surface."
    else:
        place = variable.at(top.labels[0])
        upper = f"The most that goes through above the lowest surface is {share:.0%}, at {place}."
    return f"The nucleus is transmitted at {where}. {upper}"


def still_arriving(groups: Sequence[Group], variable: Named) -> str:
    """Says how many runs end before their nucleus has passed the crossing or turned back, if any do."""
    arriving = [group for group in groups if group.completed and not has_left(group)]
    if not arriving:
        return ""
    where = f"{len(arriving)} of {len(groups)} values of {variable.symbol}"
    return f"At {where} a run ends while the nucleus is on its way in; raise T."


def heat(groups: Sequence[Group], variables: Sequence[Named], quantity: Named) -> str:
    """Says where the quantity is least and greatest. A point's labels are its values of the variables."""
    known = sorted(_with_a_value(groups, quantity), key=lambda group: group.median(quantity.key))
    if not known:
        return _nothing(groups, quantity)
    digits = digits_for(group.median(quantity.key) for group in known)
    amounts = [quantity.amount(group.median(quantity.key), digits) for group in known]

    def described(index: int) -> str:
        if (equal := amounts.count(amounts[index])) > 1:
            return f"{amounts[index]}, in {equal} cells"
        group = known[index]
        where = " and ".join(
            variable.at(value) for variable, value in zip(variables, group.labels, strict=True)
        )
        doubt = " (with a warning)" if group.middle_member["warnings"] else ""
        return f"{amounts[index]}, at {where}{doubt}"

    subject = _subject(quantity, groups)
    if amounts[0] == amounts[-1]:
        cells = "every cell" if len(known) == len(groups) else f"{len(known)} of {len(groups)} cells"
        return f"In {cells}, {subject} is {amounts[0]}."
    return f"The least {subject.removeprefix('the ')} is {described(0)}; the greatest is {described(-1)}."


def _with_a_value(groups: Sequence[Group], quantity: Named) -> list[Group]:
    return [group for group in groups if math.isfinite(group.median(quantity.key))]


def _nothing(groups: Sequence[Group], quantity: Named | None = None) -> str:
    """Says why no point has a value."""
    if quantity and any(group.completed for group in groups):
        return f"These runs have no {quantity.words}; choose something else to show."
    return "No run completed, so there is nothing to conclude."
