"""How often a run at the default step is wrong and silent, over seeded random scenarios."""

import argparse
from collections import Counter

import mdapp
from benchmarks import report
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
        for check, counter in counts.items() if expected else ():
            counter[outcome(mdapp.simulate(problem.scenario, check=check), expected)] += 1
    print(f"The oracle has a sure answer for {counts[True].total()} of {len(seeds)}.")
    report.table(
        ["Runs", "Without the check", "With it"],
        ([name, counts[False][name], counts[True][name]] for name in _OUTCOMES),
    )
    right, alarms = counts[True]["right"], counts[True]["right, warned of"]
    report.targets(
        [
            ("With the check: wrong and silent", counts[True]["wrong and silent"], "at most", 0),
            ("With the check: right runs warned of (%)", 100 * alarms / (right + alarms), "at most", 5),
        ]
    )


if __name__ == "__main__":
    main()
