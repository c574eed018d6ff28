"""Where the packet and the swarms are: their populations in time, and their outcomes against momentum."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mdapp.arrays import Array
from mdapp.inputs.specs import Choice
from mdapp.quantum.packets.result import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.studies.ensembles import Row
from mdapp.swarms.result import SolvedSwarm
from mdapp.views.axes import Axis, axis
from mdapp.views.differences import Naming
from mdapp.views.inks import method_ink
from mdapp.views.labels import EXACT, label_of, state_name, time_title
from mdapp.views.panels import Panel, panel, picker_of
from mdapp.views.pinned_shares import PinnedCurve
from mdapp.views.style import EXACT_WIDTH, LINE_WIDTH
from mdapp.views.traces import Ink, LineStyle, Link, Trace, band, dash_of, graded_widths, legend_entry, line

SIDES = ("transmitted", "reflected")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_STANDARD_ERRORS = 2  # A band reaches so far to either side of a mean.
_LONGEST_PIN = 3  # The time axis grows for a pin to at most so many times the page's own T.
_NOTICEABLE = 0.01  # A population that is off by less needs no remark.


def naming_of(method: str) -> Naming:
    """Returns the usual label and ink of a method, or of `EXACT`."""
    return Naming(label_of(method), method_ink(method))


def waiting(note: str) -> Panel:
    """Returns a panel that shows a note in place of the packet."""
    return panel(
        "packet", "Packet and swarms", note, x=axis("", 0, 1), y=axis("", 0, 1), traces=[], note=note
    )


def populations(
    scenario: Scenario,
    packet: SolvedPacket | None,
    swarms: Sequence[SolvedSwarm],
    basis: str,
    chooser: Choice,
    namings: Sequence[Naming] = (),
    pinned: Sequence[PinnedCurve] = (),
) -> Panel:
    """Returns the populations against time. Of two states only the second is drawn: the first has the rest.

    `chooser` is the menu for the basis. `namings` are the swarms', and by default those of their methods.
    """
    namings = namings or [naming_of(swarm.scenario.method) for swarm in swarms]
    count = scenario.definition.states
    states = [1] if count == 2 else list(range(count))

    bands = []
    lines = []
    legend = []
    for k, dash in zip(states, _DASHES, strict=False):
        state = state_name(scenario, basis, k)
        in_legend = k == states[0]
        if packet:
            exact = packet.populations(basis)[:, k]
            look = LineStyle(width=EXACT_WIDTH, dash=dash)
            lines.append(
                _population_line(packet.t, exact, naming_of(EXACT), state, look, in_legend=in_legend)
            )
        for swarm, naming, look in zip(swarms, namings, _looks(len(swarms), dash, count), strict=True):
            mean, error = swarm.populations(basis)[:, k], swarm.stderr(basis)[:, k]
            bands.append(_error_band(swarm.t, mean, error, naming.ink, groups=[naming.label, state]))
            lines.append(_population_line(swarm.t, mean, naming, state, look, in_legend=in_legend))
        for curve in pinned:
            own_dash = dash if count > 2 else ""
            lines.append(
                curve.line(curve.shares.values[:, k], in_legend=in_legend, dash=own_dash, state=state)
            )
        if count > 2:
            legend.append(legend_entry("muted", state, dash=dash))

    results: list[SolvedPacket | SolvedSwarm] = [packet, *swarms] if packet else [*swarms]
    drawn = [result.populations(basis) for result in results] + [curve.shares.values for curve in pinned]
    highest = max(shares[:, states].max() for shares in drawn)
    longest = max([scenario.t_end, *(curve.shares.x[-1] for curve in pinned)])
    title = f"population, {state_name(scenario, basis, 1)}" if count == 2 else "population"
    return panel(
        "shares",
        "Populations",
        summary=f"The {basis} populations at the end: {_finals(packet, swarms, basis)}.",
        x=axis(time_title(scenario), 0, min(longest, _LONGEST_PIN * scenario.t_end), cursor=True),
        y=_population_axis(title, highest),
        traces=[*bands, *lines, *legend],
        picker=picker_of(chooser, basis) | {"label": "Basis of the populations"},
        remark=_remark(swarms, basis),
    )


def outcomes(
    scenario: Scenario,
    curves: Mapping[str, Sequence[Row]],
    span: tuple[float, float],
    link: Callable[[Row], Link],
    pinned: Sequence[PinnedCurve] = (),
) -> list[Panel]:
    """Returns a panel for each side and surface, against the momenta in `span`.

    `curves` has the rows of each method, and `link` says what a click on a row's point opens.
    """
    links = {method: [link(row) for row in rows] for method, rows in curves.items()}
    low, high = span
    margin = 0.03 * (high - low)
    x = axis("momentum k", low - margin, high + margin)
    return [
        _outcome(scenario, curves, links, pinned, x=x, side=side, state=state)
        for side in SIDES
        for state in range(scenario.definition.states)
    ]


def _outcome(
    scenario: Scenario,
    curves: Mapping[str, Sequence[Row]],
    links: Mapping[str, list[Link]],
    pinned: Sequence[PinnedCurve],
    *,
    x: Axis,
    side: str,
    state: int,
) -> Panel:
    """Returns the chance to end on one side and surface, with a curve for each method."""
    bands = []
    lines = []
    highest = 0.0
    top = 0.1
    for method, rows in curves.items():
        label, ink = naming_of(method)
        momenta = np.array([row["k"] for row in rows])
        shares = np.array([row[side][state] for row in rows])
        highest = max(highest, shares.max())
        if method == EXACT and len(rows) == 1:  # A line through one point would not be seen.
            trace = line(momenta, shares, ink, label, mode="markers", marker={"symbol": "", "size": 9})
        elif method == EXACT:
            trace = line(momenta, shares, ink, label, width=EXACT_WIDTH)
        else:
            trace = line(momenta, shares, ink, label, mode="lines+markers", marker={"symbol": "", "size": 5})
            errors = np.array([row["stderr"][side][state] for row in rows])
            bands.append(_error_band(momenta, shares, errors, ink, groups=[label]))
            top = max(top, bands[-1]["y"].max())
        lines.append(trace | {"links": links[method]})
    for curve in pinned:
        lines.append(curve.line(curve.shares.values[:, SIDES.index(side), state]))
        top = max(top, lines[-1]["y"].max())
    top = max(highest, top)
    title = f"{side.capitalize()}, {state_name(scenario, 'adiabatic', state)}"
    return panel(
        f"{side}-{state}",
        title,
        summary=f"{title}, against the momentum: at most {highest:.3f}.",
        x=x,
        y=axis("probability", -0.05 * top, 1.05 * top),
        traces=[*bands, *lines],
        about="outcome",
    )


def _looks(swarm_count: int, dash_of_state: str, state_count: int) -> list[LineStyle]:
    """Returns a style for each swarm. They differ by their dashes, unless those tell the states apart."""
    if state_count <= 2:
        return [LineStyle(width=LINE_WIDTH, dash=dash_of(k)) for k in range(swarm_count)]
    return [LineStyle(width=width, dash=dash_of_state) for width in graded_widths(swarm_count)]


def _population_line(
    t: Array, shares: Array, naming: Naming, state: str, look: LineStyle, *, in_legend: bool
) -> Trace:
    """Returns one result's population of one state."""
    label, ink = naming
    name = label if in_legend else ""
    return line(t, shares, ink, name, **look, label=f"{label}, {state}", groups=[state, label])


def _error_band(x: Array, mean: Array, error: Array, ink: Ink, groups: list[str]) -> Trace:
    """Returns the band around a mean with the standard error `error`."""
    reach = _STANDARD_ERRORS * error
    return band(x, mean - reach, mean + reach, ink, groups=groups)


def _population_axis(title: str, highest: float) -> Axis:
    """Returns an axis from 0 to 1, or a shorter one if the populations stay small."""
    top = 1.0 if highest > 0.35 else max(1.3 * highest, 0.05)
    return axis(title, -0.03 * top, 1.03 * top)


def _finals(packet: SolvedPacket | None, swarms: Sequence[SolvedSwarm], basis: str) -> str:
    """Lists the final populations of each method."""
    finals = {EXACT: packet.populations(basis)[-1]} if packet else {}
    finals |= {swarm.scenario.method: swarm.populations(basis)[-1] for swarm in swarms}
    parts = []
    for method, shares in finals.items():
        numbers = ", ".join(f"{share:.3f}" for share in shares)
        parts.append(f"{label_of(method)} {numbers}")
    return "; ".join(parts)


def _remark(swarms: Sequence[SolvedSwarm], basis: str) -> str:
    """Explains populations that would otherwise look wrong. It is empty if none do."""
    every = [swarm.populations(basis) for swarm in swarms]
    if any(np.abs(each.sum(axis=1) - 1).max() > _NOTICEABLE for each in every):
        return "Sampled, so the sum is only near 1."
    if any(each.min() < -_NOTICEABLE for each in every):
        return "Estimates, so they can dip below 0."
    return ""
