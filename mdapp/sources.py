"""Hashes of the package's own source, which name whatever was made with it."""

import hashlib
from collections.abc import Iterable
from pathlib import Path

PACKAGE = Path(__file__).parent
_IN_KERNELS = ("dynamics/compiler", "dynamics/physics", "levels.py", "molecules/kernel_tables.py")
# These only ask for results, show them or label them.
_FRONT_ENDS = {"api", "cli", "description", "exports", "notebook", "service", "version", "views", "web"}


def kernel_digest(formulas: str) -> str:
    """A hash of all that goes into a compiled kernel: its source, and the formulas that are compiled in."""
    return _digest(_IN_KERNELS, formulas)


def result_digest() -> str:
    """A hash of all the source that could change a result."""
    return _digest(path.name for path in PACKAGE.iterdir() if path.stem not in _FRONT_ENDS)


def _digest(parts: Iterable[str], text: str = "") -> str:
    """Hashes a text, and the Python files at these paths within the package, however deep they lie."""
    roots = [PACKAGE / part for part in parts]
    digest = hashlib.sha256(text.encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        if any(path.is_relative_to(root) for root in roots):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
