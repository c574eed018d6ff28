"""The `paper` subcommand."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Sequence
from functools import partial

from mdapp.cli.declarations import JSON, SCHEDULER, Command, Flag
from mdapp.cli.kernels import compile_missing
from mdapp.cli.terminal import print_json, print_table, progress_bar
from mdapp.computation import Summary
from mdapp.execution.executors import remembering
from mdapp.runs.warmup import kernel_names
from mdapp.scenario import Scenario
from mdapp.studies.paper.claims import CLAIMS, Finding, findings
from mdapp.studies.points import executor_for, run_points


class _FinishedRuns:
    """An executor's `Memory` of the runs so far, since several claims rest on the same ones."""

    def __init__(self) -> None:
        self._summaries: dict[str, Summary] = {}

    def get(self, scenario: Scenario) -> Summary | None:
        return self._summaries.get(scenario.trajectory_key)

    def put(self, scenario: Scenario, summary: Summary) -> None:
        self._summaries[scenario.trajectory_key] = summary


def _paper(arguments: Namespace) -> None:
    compile_missing(kernel_names("single", "lanes"))
    executor = remembering(executor_for(arguments.scheduler), _FinishedRuns())
    found: list[Finding] = []
    with progress_bar("Checking the claims") as progress:
        for finding in findings(partial(run_points, executor=executor)):
            found.append(finding)
            progress(len(found) / len(CLAIMS))

    if arguments.json:
        print_json([finding._asdict() for finding in found])
    elif arguments.markdown:
        _print_markdown(found)
    else:
        print_table(Finding._fields, found, ruled=True)


def _print_markdown(found: Sequence[Finding]) -> None:
    headers = [name.title() for name in Finding._fields]
    rule = ["---"] * len(headers)
    for line in [headers, rule, *found]:
        cells = [cell.replace("|", r"\|") for cell in line]
        print("|", " | ".join(cells), "|")


PAPER = Command(
    name="paper",
    purpose="Check each quantitative claim of the paper",
    flags=[Flag("--markdown", action="store_true", help="print a Markdown table"), SCHEDULER, JSON],
    run=_paper,
)
