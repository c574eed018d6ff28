"""How often a run at the default step is wrong and silent, over seeded random scenarios."""

import argparse
from collections import Counter

import mdapp
from benchmarks import report
from benchmarks.report import at_most
from tests.support import random_problems

_OUTCOMES = ("right", "right, warned of", "wrong, warned of", "wrong and silent", "stopped early")


def outcome(result: mdapp.Result, expected: tuple) -> str:
    if result.status != "completed":
        return "stopped early"
    if random_problems.is_wrong(result.summary(), *expected):
        return "wrong, warned of" if result.warnings else "wrong and silent"
    return "right, warned of" if result.warnings else "right"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 1240), metavar=("FIRST", "END"))
    seeds = range(*parser.parse_args().seeds)
    counts = {check: Counter[str]() for check in (False, True)}
    for seed in seeds:
        problem = random_problems.problem(seed)
        expected = random_problems.answer(problem)
        if not expected:
            continue
        for check, counter in counts.items():
            counter[outcome(mdapp.simulate(problem.scenario, check=check), expected)] += 1
    print(f"The oracle has a sure answer for {counts[True].total()} of {len(seeds)}.")
    report.table(
        ["Runs", "Without the check", "With it"],
        ([name, counts[False][name], counts[True][name]] for name in _OUTCOMES),
    )
    checked = counts[True]
    false_alarms = checked["right, warned of"] / (checked["right"] + checked["right, warned of"])
    report.targets(
        [
            at_most(0, "With the check: wrong and silent", checked["wrong and silent"]),
            at_most(5, "With the check: right runs warned of (%)", 100 * false_alarms),
        ]
    )


if __name__ == "__main__":
    main()
