"""Where the packet and the swarms are: their populations in time, and their outcomes against momentum."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from mdapp.inputs.specs import Choice
from mdapp.quantum.packets import SolvedPacket
from mdapp.scenario import Scenario
from mdapp.scenario.fields import METHOD
from mdapp.service.comparisons import EXACT
from mdapp.studies.ensembles import Row
from mdapp.swarms import SolvedSwarm
from mdapp.views.base import axis, band, line, panel, with_unit
from mdapp.views.inks import ink_of
from mdapp.web.contract import Ink, Link, Panel, Picker, Trace, TraceOptions

SIDES = ("transmitted", "reflected")
_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
_STANDARD_ERRORS = 2  # to either side of a mean


def label_of(method: str) -> str:
    return "Exact" if method == EXACT else METHOD.options[method]


def ink_for(method: str) -> Ink:
    return "text" if method == EXACT else ink_of(method, "uniform")


def state_name(scenario: Scenario, basis: str, k: int) -> str:
    if basis == "diabatic":
        return f"state {k}"
    return ("lower surface", "upper surface")[k] if scenario.definition.states == 2 else f"surface {k}"


def waiting(note: str) -> Panel:
    return panel("packet", "Packet and swarms", note, axis("", 0, 1), axis("", 0, 1), [], note=note)


def _error_band(x: np.ndarray, mean: np.ndarray, error: np.ndarray, ink: Ink, *groups: str) -> Trace:
    reach = _STANDARD_ERRORS * error
    return band(x, mean - reach, mean + reach, ink, groups=list(groups))


def populations(
    scenario: Scenario,
    packet: SolvedPacket | None,
    swarms: Sequence[SolvedSwarm],
    basis: str,
    chooser: Choice,
    names: Sequence[tuple[str, Ink]] = (),
) -> Panel:
    """Of two states only the second is drawn, since the first has the rest. `names` are the swarms'."""
    names = names or [(label_of(each.scenario.method), ink_for(each.scenario.method)) for each in swarms]
    count = scenario.definition.states
    states = [1] if count == 2 else list(range(count))
    bands, curves, key = [], [], []
    for dash, k in zip(_DASHES, states, strict=False):
        name = state_name(scenario, basis, k)
        key.append(line([], [], "muted", name, dash=dash))
        means = (
            [((label_of(EXACT), ink_for(EXACT)), 3.0, packet.t, packet.populations(basis))] if packet else []
        )
        for swarm, (label, ink) in zip(swarms, names, strict=True):
            mean = swarm.populations(basis)
            bands.append(_error_band(swarm.t, mean[:, k], swarm.stderr(basis)[:, k], ink, label, name))
            means.append(((label, ink), 1.5, swarm.t, mean))
        for (label, ink), width, t, mean in means:
            in_legend = label if dash == "solid" else ""
            more: TraceOptions = {"groups": [name, label], "label": f"{label}, {name}"}
            curves.append(line(t, mean[:, k], ink, in_legend, width=width, dash=dash, **more))
    finals = {"Exact": packet.populations(basis)[-1]} if packet else {}
    finals |= {label_of(each.scenario.method): each.populations(basis)[-1] for each in swarms}
    ends = "; ".join(f"{label} {', '.join(f'{x:.3f}' for x in final)}" for label, final in finals.items())
    highest = max(each.populations(basis)[:, states].max() for each in filter(None, (packet, *swarms)))
    top = 1.0 if highest > 0.35 else max(1.3 * highest, 0.05)
    picker = Picker(
        key=chooser.name, label="Basis of the populations", value=basis, options=dict(chooser.options)
    )
    return panel(
        "shares",
        "Populations",
        f"The {basis} populations at the end: {ends}.",
        axis(with_unit("time t", scenario.definition.units.time), 0, scenario.t_end, cursor=True),
        axis(
            f"population, {state_name(scenario, basis, 1)}" if count == 2 else "population",
            -0.03 * top,
            1.03 * top,
        ),
        [*bands, *curves, *(key if count > 2 else [])],
        picker=picker,
        remark=_remark(swarms, basis),
    )


def _remark(swarms: Sequence[SolvedSwarm], basis: str) -> str:
    every = [swarm.populations(basis) for swarm in swarms]
    if any(np.abs(each.sum(axis=1) - 1).max() > 0.01 for each in every):
        return "Sampled, so the sum is only near 1."
    return "Estimates, so they can dip below 0." if any(each.min() < -0.01 for each in every) else ""


def outcomes(
    scenario: Scenario,
    curves: Mapping[str, Sequence[Row]],
    span: tuple[float, float],
    link: Callable[[Row], Link],
) -> list[Panel]:
    """A panel for each side and surface, with a curve for each method."""
    links = {method: list(map(link, rows)) for method, rows in curves.items()}
    margin = 0.03 * (span[1] - span[0])
    panels = []
    for side in SIDES:
        for state in range(scenario.definition.states):
            bands, lines, highest, reach = [], [], 0.0, 0.1
            for method, rows in curves.items():
                k, share = np.array([[row["k"], row[side][state]] for row in rows]).T
                highest = max(highest, share.max())
                if method != EXACT:
                    errors = np.array([row["stderr"][side][state] for row in rows])
                    bands.append(_error_band(k, share, errors, ink_for(method), label_of(method)))
                    reach = max(reach, (share + _STANDARD_ERRORS * errors).max())
                trace = line(k, share, ink_for(method), label_of(method), width=3 if method == EXACT else 1.5)
                trace["links"] = links[method]
                if method != EXACT:
                    trace["mode"], trace["marker"] = "lines+markers", {"symbol": "", "size": 5}
                lines.append(trace)
            title, top = (
                f"{side.capitalize()}, {state_name(scenario, 'adiabatic', state)}",
                max(highest, reach),
            )
            panels.append(
                panel(
                    f"{side}-{state}",
                    title,
                    f"{title}, against the momentum: at most {highest:.3f}.",
                    axis("momentum k", span[0] - margin, span[1] + margin),
                    axis("probability", -0.05 * top, 1.05 * top),
                    [*bands, *lines],
                    about="outcome",
                )
            )
    return panels
