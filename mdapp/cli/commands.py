"""One function for each subcommand."""

from __future__ import annotations

import json
import multiprocessing
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from itertools import zip_longest
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.progress import Progress
from rich.table import Table
from rich.text import Text

from mdapp import swarms
from mdapp.api.studies import Sweep
from mdapp.cli import outputs
from mdapp.cli.arguments import assignment, flag_warnings, scenario_from
from mdapp.cli.molecule import molecule as molecule
from mdapp.computation import Summary
from mdapp.dynamics.driver import warmup
from mdapp.dynamics.driver.batch import usable_cores
from mdapp.dynamics.driver.kernels import FAMILIES, kernel_name
from mdapp.dynamics.driver.simulate import simulate
from mdapp.execution import cost
from mdapp.execution.executors import remembering
from mdapp.inputs.errors import InputError, quoted
from mdapp.inputs.numbers import split_list
from mdapp.inputs.specs import Number
from mdapp.quantum.packets import wave_packet
from mdapp.scenario import Scenario
from mdapp.scenario.fields import FIELDS
from mdapp.service.settings import Settings
from mdapp.studies import tables
from mdapp.studies.ensembles import MEMBERS, is_chaotic
from mdapp.studies.paper.claims import CLAIMS, Finding, findings
from mdapp.studies.points import executor_for, run_points
from mdapp.studies.sweeps import grid, namesake_warnings
from mdapp.swarms.run import MEMBERS as SWARM_MEMBERS

_MOST_WARNINGS = 5
_MOST_COMPILERS = 4
_SIDES = ("transmitted", "reflected")


def serve(arguments: Namespace) -> None:
    from mdapp.web.server import serve_forever  # Dash takes a second to load, and only this needs it

    port = int(Number("--port", "", "", limits=(0, 65535), integer=True).parse(arguments.port))
    serve_forever(Settings.from_environment(), arguments.host, port, open_browser=arguments.open)


def _scenario(arguments: Namespace) -> Scenario:
    scenario = scenario_from(arguments)
    outputs.check(arguments)
    _warn(flag_warnings(arguments, scenario))
    return scenario


def run(arguments: Namespace) -> None:
    scenario = _scenario(arguments)
    _warm([kernel_name(scenario)])
    with _progress("Solving", scenario.t_end) as reached:
        result = simulate(scenario, progress=reached, check=arguments.check)
    _print_summary(result.summary(), scenario, as_json=arguments.json)
    outputs.write(arguments, result)


def packet(arguments: Namespace) -> None:
    scenario = _scenario(arguments)
    with _progress("Solving", 1) as reached:
        result = wave_packet(scenario, progress=reached)
    _print_summary(result.summary(), scenario, as_json=arguments.json)
    outputs.write(arguments, result)


def swarm(arguments: Namespace) -> None:
    scenario, members = _scenario(arguments), SWARM_MEMBERS.parse(arguments.members)
    if not arguments.scheduler:
        _warm([kernel_name(scenario, members)])
    with _progress(f"{members} trajectories", 1) as reached:
        result = swarms.swarm(scenario, members, scheduler=arguments.scheduler, progress=reached)
    _print_summary(result.summary(), scenario, as_json=arguments.json)
    outputs.write(arguments, result)


def _print_summary(summary: Summary, scenario: Scenario, *, as_json: bool) -> None:
    _warn(summary["warnings"])
    if as_json:
        print(json.dumps(summary, indent=2))
        return
    shares = summary["populations"] | {side: summary[side] for side in _SIDES if side in summary}
    rest = {key: value for key, value in summary.items() if key not in ("populations", "stderr", *_SIDES)}
    if scenario.units:
        rest["units"] = ", ".join(f"{kind}={unit}" for kind, unit in scenario.units.items())
    if "box" in rest:
        rest["box"] = [" to ".join(tables.cell_text(float(end), 4) for end in side) for side in rest["box"]]
    _print_table(["quantity", "value"], tables.flattened(rest).items())
    errors = summary.get("stderr", {})
    columns = [
        [
            tables.cell_text(share, 6) if name not in errors else f"{share:.4f} ± {errors[name][k]:.4f}"
            for k, share in enumerate(column)
        ]
        for name, column in shares.items()
    ]
    if columns:
        headers = [name if name in _SIDES else f"{name} population" for name in shares]
        _print_table(["state", *headers], [[k, *row] for k, row in enumerate(zip_longest(*columns))])


def sweep(arguments: Namespace) -> None:
    scenario, members = _scenario(arguments), int(MEMBERS.parse(arguments.members))
    vary: dict[str, list[object]] = {}
    for name, values in (assignment("--vary", text) for text in arguments.vary):
        name = name.replace("-", "_") if name.replace("-", "_") in FIELDS else name
        if name in vary:
            raise InputError("--vary", f"names {quoted(name)} twice")
        vary[name] = split_list(name, values)
    points, executor = grid(scenario, vary, members), executor_for(arguments.scheduler, arguments.output)
    _warn(namesake_warnings(scenario, vary))
    names = list(points[0].labels)
    if arguments.figure and all(isinstance(points[0].labels[name], str) for name in names):
        raise InputError("--figure", "needs a number that varies; --csv gives the table")
    if arguments.output and Path(arguments.output).suffix.lower() == ".csv":
        _warn(["--output writes JSON lines, whatever the file's name; for a table, use --csv > FILE."])
    scenarios, runs = [point.scenario for point in points], len(points) * members
    if not arguments.scheduler:
        _warm(dict.fromkeys(kernel_name(each, width) for width in (1, runs) for each in scenarios))
    steps, seconds = cost.estimate(scenarios, members, usable_cores())
    finished: list[object] = []
    with _progress(f"{runs} runs, about {steps:.1e} steps and {seconds:.0f} s", runs) as reached:

        def count(row: object) -> None:
            finished.append(row)
            reached(len(finished))

        rows = run_points(points, members, executor, count)
    doubtful = [row for row in rows if row["warnings"]]
    for row in doubtful[:_MOST_WARNINGS]:
        labels = ", ".join(f"{name} = {tables.cell_text(row[name], 6)}" for name in names)
        _warn([f"{labels}: {row['warnings'][0]}"])
    if len(doubtful) > _MOST_WARNINGS:
        _warn([f"{len(doubtful)} of {len(rows)} runs have warnings; --json and --csv give them all."])
    if arguments.json:
        print(json.dumps(rows, indent=2))
    elif arguments.csv:
        sys.stdout.write(tables.rows_as_csv(rows))
    else:
        _print_table(*tables.overview(rows, names))
        if members == 1 and not arguments.scheduler and is_chaotic(scenario):
            print("The motion is chaotic, so single runs scatter widely; --members 8 gives medians.")
    outputs.write(arguments, Sweep(rows, names))


class _Summaries(dict[Scenario, Summary]):
    put = dict.__setitem__


def paper(arguments: Namespace) -> None:
    _warm(warmup.kernel_names("single", "lanes"))
    executor = remembering(executor_for(arguments.scheduler), _Summaries())
    found: list[Finding] = []
    with _progress("Checking the claims", len(CLAIMS)) as reached:
        for finding in findings(lambda points, members: run_points(points, members, executor)):
            found.append(finding)
            reached(len(found))
    if arguments.json:
        print(json.dumps([finding._asdict() for finding in found], indent=2))
    elif arguments.markdown:
        for row in [[name.title() for name in Finding._fields], ["---"] * len(Finding._fields), *found]:
            print("|", " | ".join(cell.replace("|", r"\|") for cell in row), "|")
    else:
        _print_table(Finding._fields, found, lines=True)


def compile(arguments: Namespace) -> None:
    for name in set(arguments.kernels) - {*FAMILIES, *warmup.kernel_names()}:
        raise InputError("kernel", f"must be one of {', '.join(FAMILIES)}, not {quoted(name)}")
    missing = [name for name in warmup.kernel_names(*arguments.kernels) if not warmup.is_compiled(name)]
    workers = min(usable_cores(), _MOST_COMPILERS, len(missing))
    if workers < 2:
        return _warm(missing)
    with ProcessPoolExecutor(workers, multiprocessing.get_context("spawn")) as pool:
        list(pool.map(_warm, [[name] for name in missing]))
    return None


def _warn(warnings: Iterable[str]) -> None:
    for text in warnings:
        print("mdapp: warning:", text, file=sys.stderr)


def _warm(kernels: Iterable[str]) -> None:
    for name in kernels:
        if not warmup.is_compiled(name):
            print(f"Compiling the solver's {name} kernel; this happens once.", file=sys.stderr)
            warmup.warm(name)


@contextmanager
def _progress(label: str, total: float) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal's stderr, gone when the work is done."""
    console = Console(stderr=True)
    with Progress(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(label, total=total)
        yield lambda completed: bar.update(task, completed=completed)


def _print_table(headers: Sequence[str], rows: Iterable[Sequence[Any]], *, lines: bool = False) -> None:
    table = Table(show_lines=lines)
    for header in headers:
        table.add_column(Text(header), overflow="fold")
    for row in rows:
        table.add_row(*(Text(tables.cell_text(value, 6)) for value in row))
    Console(width=None if sys.stdout.isatty() else 200).print(table)
