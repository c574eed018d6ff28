"""The example table, which scripts/ki_scan.py computes, and a scenario that suits it."""

from __future__ import annotations

from pathlib import Path
from typing import Any

EXAMPLE_TABLE = Path(__file__).parent / "shipped" / "ki.csv"

# Light has lifted the vibrational ground state of KI to the upper level. It splits at the crossing at 10 Å.
EXAMPLE_FIELDS: dict[str, Any] = {
    "units": {"length": "angstrom", "energy": "hartree", "mass": "amu", "time": "fs"},
    "masses": [29.81],
    "x0": [3.2],
    "p0": [0],
    "state": 1,
    "widths": [0.056],
    "t_end": 600,
}
