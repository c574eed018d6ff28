"""The one path from a command line to a result that is printed and saved, whatever the solver."""

from __future__ import annotations

from argparse import Namespace
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from mdapp.api.public import PublicResult
from mdapp.cli.declarations import FIGURE, JSON, WIDTH, Command, Flag
from mdapp.cli.kernels import compile_missing
from mdapp.cli.outputs import check_outputs, write_outputs
from mdapp.cli.scenario_flags import flag_warnings, relaxed_if_asked, scenario_from
from mdapp.cli.summaries import print_outcome
from mdapp.cli.terminal import print_json, progress_bar, warn
from mdapp.computation import Progress, Solved
from mdapp.scenario import Scenario

_SERIES = Flag(
    "--series",
    type=Path,
    metavar="FILE",
    help="write the series there, as .csv or .npz, or a molecule's as .xyz",
)


@dataclass(frozen=True)
class Work:
    """What a command is about to solve.

    Attributes:
        solve: It reports the share that is done, and returns the result.
        kernels: The names of the compiled kernels that it needs on this machine.
        label: The words beside the progress bar.
    """

    solve: Callable[[Progress], PublicResult]
    kernels: Sequence[str] = ()
    label: str = "Solving"


def solving_command(
    *,
    name: str,
    purpose: str,
    flags: Sequence[Flag],
    work_for: Callable[[Scenario, Namespace], Work],
    print_tables: Callable[[Solved], None] = print_outcome,
) -> Command:
    """Returns a command that solves one scenario. It has `--json`, `--series` and `--figure` as well."""

    def run(arguments: Namespace) -> None:
        scenario = scenario_from(arguments)
        check_outputs(arguments, scenario)
        warn(*flag_warnings(arguments, scenario))
        scenario = relaxed_if_asked(arguments, scenario)

        work = work_for(scenario, arguments)
        compile_missing(work.kernels)
        with progress_bar(work.label) as progress:
            result = work.solve(progress)

        warn(*result.warnings)
        try:
            if arguments.json:
                print_json(result.summary())
            else:
                print_tables(result)
        finally:  # The files are written even if nothing can be printed.
            write_outputs(arguments, result)

    return Command(
        name=name, purpose=purpose, flags=[*flags, JSON, _SERIES, FIGURE, WIDTH], run=run, takes_scenario=True
    )
