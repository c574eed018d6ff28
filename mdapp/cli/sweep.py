"""The `sweep` subcommand."""

from __future__ import annotations

import itertools
import sys
from argparse import Namespace
from collections.abc import Sequence
from pathlib import Path

from mdapp.analysis.chaos import is_chaotic
from mdapp.api.studies import Sweep
from mdapp.cli.declarations import FIGURE, JSON, SCHEDULER, WIDTH, Command, Flag
from mdapp.cli.kernels import compile_missing, kernels_for
from mdapp.cli.outputs import check_outputs, write_outputs
from mdapp.cli.scenario_flags import assignment, flag_warnings, relaxed_if_asked, scenario_from
from mdapp.cli.terminal import DIGITS, print_json, print_table, progress_bar, warn
from mdapp.execution import cost
from mdapp.execution.executors import Executor
from mdapp.exports.rows import rows_as_csv, with_short_tables
from mdapp.inputs.display import cell_text
from mdapp.inputs.errors import Code, InputError, quoted
from mdapp.inputs.numbers import split_list
from mdapp.runs.cores import usable_cores
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS
from mdapp.studies.ensembles import CHAOTIC_MEMBERS, MEMBERS, grouped
from mdapp.studies.overview import leading_quantity, overview
from mdapp.studies.points import StudyPoint, executor_for, run_points
from mdapp.studies.sweeps import grid, namesake_warnings

_MOST_WARNINGS = 5  # Beyond this many, the runs with warnings are only counted.
_ADVICE_FOR_CHAOS = (
    f"The motion is chaotic, so single runs scatter widely; --members {CHAOTIC_MEMBERS} gives medians."
)


def _sweep(arguments: Namespace) -> None:
    scenario = scenario_from(arguments)
    check_outputs(arguments, scenario)
    warn(*flag_warnings(arguments, scenario))
    members = MEMBERS.parse(arguments.members)
    vary = _values_to_vary(arguments.vary)
    scenario = relaxed_if_asked(arguments, scenario)
    points = grid(scenario, vary, members)
    warn(*namesake_warnings(scenario, vary))

    if arguments.figure and all(isinstance(value, str) for value in points[0].labels.values()):
        raise InputError("--figure", "needs a number that varies; --csv gives the table", code=Code.CONFLICT)
    executor = executor_for(arguments.scheduler, arguments.output)
    if arguments.output and Path(arguments.output).suffix.lower() == ".csv":
        warn("--output writes JSON lines, whatever the file's name; for a table, use --csv > FILE.")
    if not arguments.scheduler:
        compile_missing(_kernels(points, members))

    rows = _run_with_a_bar(points, members, executor)
    _pass_on_warnings(rows)
    try:
        _print_rows(rows, arguments, scenario)
    finally:  # The figure is written even if nothing can be printed.
        write_outputs(arguments, rows)


def _print_rows(rows: Sweep, arguments: Namespace, scenario: Scenario) -> None:
    if arguments.json:
        print_json(with_short_tables(rows))
    elif arguments.csv:
        sys.stdout.write(rows_as_csv(rows))
    else:
        print_table(*overview(rows, _label_columns(rows), leading_quantity(rows, rows.varied)))
        has_single_runs = MEMBERS.parse(arguments.members) == 1
        if has_single_runs and not arguments.scheduler and is_chaotic(scenario):
            print(_ADVICE_FOR_CHAOS)


def _label_columns(rows: Sweep) -> list[str]:
    """Returns the varied names. Car-Parrinello's emass and dt join them, if each point has one of each."""
    labels = list(rows.varied)
    if not all("emass" in row for row in rows):
        return labels
    points = len(grouped(rows, labels))
    shared = [name for name in ("emass", "dt") if len(grouped(rows, [*labels, name])) == points]
    return list(dict.fromkeys([*labels, *shared]))


def _values_to_vary(texts: Sequence[str]) -> dict[str, list[object]]:
    """Returns the values of each `--vary NAME=V1,V2`. A field may be spelled as in its flag, with hyphens."""
    vary: dict[str, list[object]] = {}
    for text in texts:
        name, values = assignment("--vary", text)
        as_a_field = name.replace("-", "_")
        if as_a_field in FIELDS:
            name = as_a_field
        if name in vary:
            raise InputError("--vary", f"names {quoted(name)} twice", code=Code.CONFLICT, part=(name,))
        vary[name] = split_list(name, values)
    return vary


def _kernels(points: Sequence[StudyPoint], members: int) -> list[str]:
    """Returns the kernels that the runs may need, each once. A run may go alone, or in lanes with others."""
    widths = (1, len(points) * members)
    names = [name for width in widths for point in points for name in kernels_for(point.scenario, width)]
    return list(dict.fromkeys(names))


def _run_with_a_bar(points: Sequence[StudyPoint], members: int, executor: Executor) -> Sweep:
    runs = len(points) * members
    steps, seconds = cost.estimate([point.scenario for point in points], members, usable_cores())
    finished = itertools.count(1)
    with progress_bar(f"{runs} runs, about {steps:.1e} steps and {seconds:.0f} s") as progress:
        rows = run_points(points, members, executor, on_row=lambda _row: progress(next(finished) / runs))
    return Sweep(rows, varied=list(points[0].labels))


def _pass_on_warnings(rows: Sweep) -> None:
    doubtful = [row for row in rows if row["warnings"]]
    for row in doubtful[:_MOST_WARNINGS]:
        labels = ", ".join(f"{name} = {cell_text(row[name], DIGITS)}" for name in rows.varied)
        warn(f"{labels}: {row['warnings'][0]}")
    if len(doubtful) > _MOST_WARNINGS:
        warn(f"{len(doubtful)} of {len(rows)} runs have warnings; --json and --csv give them all.")


SWEEP = Command(
    name="sweep",
    purpose="Solve a scenario for many values",
    flags=[
        Flag("--vary", action="append", required=True, metavar="NAME=V1,V2", help="repeat for a grid"),
        Flag("--members", default="1", metavar="N", help="nearby starts for each point"),
        Flag("--output", metavar="FILE", help="keep each run here as it ends, and resume from it"),
        Flag("--csv", action="store_true", help="print every run as CSV"),
        SCHEDULER,
        JSON,
        FIGURE,
        WIDTH,
    ],
    run=_sweep,
    takes_scenario=True,
)
