"""What a page shows, as Python that solves it again through the public interface."""

from __future__ import annotations

import pprint
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mdapp.description.comparison import Comparison, Motion, Scan
from mdapp.description.explorer import Explorer
from mdapp.description.given import arguments_as_given
from mdapp.description.landau_zener import LandauZener
from mdapp.description.paper import PaperFigure
from mdapp.description.studies.grids import Grid, Sweep, with_its_rule_fixed
from mdapp.description.studies.library import LibraryStudy
from mdapp.description.studies.search import Search
from mdapp.description.studies.work import WorkStudy
from mdapp.exports.record import CREATOR
from mdapp.molecules.free.reading import read_atoms
from mdapp.quantum.scattering import at_momentum
from mdapp.scenario.core import Scenario
from mdapp.scenario.fields import MASS
from mdapp.studies.paper.figures import RunFigure, StudyFigure
from mdapp.studies.points import StudyPoint

Lines = list[str]

_MOST_PACKET_COORDINATES = 2
_UNBROKEN = 10_000  # At this width, pprint keeps a value on one line.
_TABLE_BEGINS = 'curves = """\\\n'
_PRINT_ROWS = ("for row in rows:", "    print(row)")


def of_explorer(explorer: Explorer, runs: Sequence[Scenario]) -> str:
    """Returns the explorer's script. `runs` are its one or two scenarios, with the mass and step they had."""
    lines = ["results = []"]
    if explorer.members > 1:
        lines.append("ensembles = []")
    for scenario in runs:
        lines += _simulation(scenario)
        if explorer.members > 1:
            lines.append(f"ensembles.append(mdapp.sweep(scenario, {{}}, members={explorer.members}))")
            lines.append('print([row["mean_pe"] for row in ensembles[-1]])')
    if explorer.shown_measures():
        lines += ["", f"figure = results[0].plot(*results[1:], measure={explorer.measure!r})"]
    if explorer.shown_tab() == "exact":
        mass = explorer.mass_of_exact_states()
        lines += [
            "",
            f"states = mdapp.exact_states(results[0].scenario, {mass!r})",
            "print(states.observables)",
        ]

    if explorer.pins:
        lines += ["", "pinned = {}"]
    for pin in explorer.pins:
        lines += _definition("pin", pin.scenario)
        lines.append(f"pinned[{pin.name_in_scripts!r}] = mdapp.simulate(pin)")
        lines.append(f"print(pinned[{pin.name_in_scripts!r}].summary())")
    return _script(lines)


def of_runs(scenarios: Sequence[Scenario]) -> str:
    """Returns a script that makes each of these runs."""
    lines = ["results = []"]
    for scenario in scenarios:
        lines += _simulation(scenario)
    return _script(lines)


def of_comparison(comparison: Comparison) -> str:
    """Returns a script for the packets, where there can be any, and the swarms. Those of the pins follow."""
    lines = _comparison(comparison, "scenario", "results")
    if comparison.shown_pins():
        lines += ["", "pinned = {}"]
    for pin in comparison.shown_pins():
        lines += _comparison(pin.comparison, "pin", f"pinned[{pin.name_in_scripts!r}]")
    return _script(lines)


def _comparison(comparison: Comparison, scenario: str, results: str) -> Lines:
    """Returns the lines that solve a comparison. The last two arguments name its variables."""
    if isinstance(comparison, Scan):
        return _scan(comparison, scenario, results)
    assert isinstance(comparison, Motion)
    return _motion(comparison, scenario, results)


def _motion(motion: Motion, scenario: str, results: str) -> Lines:
    lines = [*_definition(scenario, motion.scenario), f"{results} = []"]
    if _can_have_packet(motion.scenario):
        lines.append(f"{results}.append(mdapp.wave_packet({scenario}, samples={motion.samples}))")
    for swarm in motion.swarms():
        case = f"{scenario}.replace(method={swarm.method!r})"
        lines.append(f"{results}.append(mdapp.swarm({case}, {motion.members}, samples={motion.samples}))")
    return [*lines, f"for result in {results}:", "    print(result.summary())"]


def _scan(scan: Scan, scenario: str, results: str) -> Lines:
    cases = {k: _changes(scan.scenario, at_momentum(scan.scenario, k)) for k in scan.momenta()}
    methods = [swarm.method for swarm in scan.swarms()]
    packet = []
    if _can_have_packet(scan.scenario):
        packet = [f'    {results}[k, "exact"] = mdapp.wave_packet(moving, samples=1)']
    return [
        *_definition(scenario, scan.scenario),
        "changes_by_momentum = {",
        *(f"    {k!r}: {_literal(changes)}," for k, changes in cases.items()),
        "}",
        f"{results} = {{}}",
        "for k, changes in changes_by_momentum.items():",
        f"    moving = {scenario}.replace(**changes)",
        *packet,
        f"    for method in {methods!r}:",
        "        case = moving.replace(method=method)",
        f"        {results}[k, method] = mdapp.swarm(case, {scan.members}, samples=1)",
        f"for (k, method), result in {results}.items():",
        "    print(k, method, result.summary())",
    ]


def of_grid(study: Grid) -> str:
    """Returns the script of a sweep or a heat map."""
    if isinstance(study, Sweep) and len(study.curves()) > 1:
        return _of_points(study.scenario, study.plan(), study.member_count())
    return _script(
        [
            *_definition("scenario", with_its_rule_fixed(study.scenario)),
            "vary = {",
            *(f"    {name!r}: {list(values)!r}," for name, values in study.varied_values().items()),
            "}",
            f"rows = mdapp.sweep(scenario, vary, members={study.member_count()})",
            *_PRINT_ROWS,
        ]
    )


def of_work(study: WorkStudy) -> str:
    return _of_points(study.scenario, study.plan(), study.member_count())


def of_search(study: Search) -> str:
    target = f"{study.target!r}, members={study.member_count()}"
    if study.limits_shift:
        target = f"frequency_shift={study.frequency_shift!r}"
    return _script(
        [
            *_definition("scenario", study.scenario),
            f"found = mdapp.cheapest(scenario, {target})",
            "print(found)",
        ]
    )


def of_library(study: LibraryStudy) -> str:
    """Returns a script that runs each model with adaptive mass, and with uniform mass at equal steps."""
    lines = ["scenarios = {}"]
    for labels, scenario in study.plan():
        lines += _definition(f"scenarios[{labels['name']!r}]", scenario)
    return _script(
        [
            *lines,
            "",
            "rows = []",
            "for name, scenario in scenarios.items():",
            "    adaptive = mdapp.simulate(scenario).summary()",
            '    rows.append({"name": name, "series": "Adaptive"} | adaptive)',
            '    if adaptive["status"] != "completed":',
            "        continue",
            '    root_mass = scenario.base_root_mass * adaptive["steps"] / scenario.fewest_steps',
            "    uniform = scenario.replace(",
            '        mass_rule="uniform",',
            f"        mass=min(root_mass**2, {MASS.limits[1]!r}),",
            "        step=scenario.step,",
            "        max_steps=2 * scenario.max_steps,",
            "    )",
            '    rows.append({"name": name, "series": "Uniform"} | mdapp.simulate(uniform).summary())',
            *_PRINT_ROWS,
        ]
    )


def of_figure(page: PaperFigure) -> str:
    figure = page.figure
    base = page.saved_scenario
    if isinstance(figure, StudyFigure):
        return _of_points(base, figure.plan(base), figure.members)
    assert isinstance(figure, RunFigure)
    return of_runs(list(figure.runs(base).values()))


def of_passage(page: LandauZener) -> str:
    return _script(
        [
            "# The nucleus is so fast, and the slope so gentle, that its speed is constant.",
            *_definition("scenario", page.saved_scenario),
            "result = mdapp.simulate(scenario)",
            'print(result.summary()["final_pe"])',
        ]
    )


def _can_have_packet(scenario: Scenario) -> bool:
    """Whether an exact packet is possible: it needs few coordinates, and a width in each."""
    has_widths = 0 not in (scenario.widths or ())
    return has_widths and scenario.definition.dimensions <= _MOST_PACKET_COORDINATES


def _of_points(base: Scenario, points: Sequence[StudyPoint], members: int) -> str:
    """Returns a script for points that form no grid. Each is written as its changes to the base."""
    return _script(
        [
            *_definition("scenario", base),
            "points = [",
            *(f"    ({_literal(labels)}, {_literal(_changes(base, point))})," for labels, point in points),
            "]",
            "rows = []",
            "for labels, changes in points:",
            f"    for row in mdapp.sweep(scenario.replace(**changes), {{}}, members={members}):",
            "        rows.append(labels | row)",
            *_PRINT_ROWS,
        ]
    )


def _script(lines: Lines) -> str:
    body = "\n".join(_without_repeated_tables(lines)).strip("\n")
    return f"import mdapp  # This script was written by {CREATOR}.\n\n{body}\n"


def _without_repeated_tables(lines: Lines) -> Iterator[str]:
    """Yields the lines, less those that set `curves` to the table that it has already."""
    table = None
    for line in lines:
        if line != table:
            yield line
        if line.startswith(_TABLE_BEGINS):
            table = line


def _simulation(scenario: Scenario) -> Lines:
    return [
        *_definition("scenario", scenario),
        "result = mdapp.simulate(scenario)",
        "results.append(result)",
        "print(result.summary())",
    ]


def _definition(variable: str, scenario: Scenario) -> Lines:
    """Returns an empty line, and the lines that make the scenario as it was given."""
    fields = arguments_as_given(scenario)
    texts = {name: _literal(value) for name, value in fields.items()}
    if "atoms" in fields:  # Each atom gets a line of its own.
        lines = [f"        {atom}\n" for atom in read_atoms(fields["atoms"]).lines]
        texts["atoms"] = f'"""\n{"".join(lines)}    """'
    table = []
    if scenario.curves:
        table = [f'{_TABLE_BEGINS}{scenario.curves}"""']
        texts["curves"] = "curves"
    arguments = [f"    {name}={text}," for name, text in texts.items()]
    return ["", *table, f"{variable} = mdapp.Scenario(", *arguments, ")"]


def _changes(base: Scenario, scenario: Scenario) -> dict[str, Any]:
    """Returns the arguments for `replace` that turn the base, as a script defines it, into the scenario."""
    before = arguments_as_given(base)
    after = arguments_as_given(scenario)
    changes: dict[str, Any] = {name: None for name in before if name not in after}
    changes |= _differing(before, after)
    if "parameters" in changes:
        changes["parameters"] = _differing(before["parameters"], after["parameters"])
    return changes


def _differing(before: Mapping[str, Any], after: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in after.items() if value != before.get(name)}


def _literal(value: object) -> str:
    return pprint.pformat(value, sort_dicts=False, width=_UNBROKEN)
