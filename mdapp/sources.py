"""Hashes of the package's own source, which name whatever was made with it."""

import hashlib
from pathlib import Path

PACKAGE = Path(__file__).parent


def kernel_digest() -> str:
    """Changes with any source that goes into a compiled kernel."""
    return _digest("dynamics/compiler", "dynamics/physics", "models", "formulas")


def result_digest() -> str:
    """Changes with any source that could change a result: all but the front ends."""
    return _digest(*{path.name for path in PACKAGE.iterdir()} - {"cli", "service", "web"})


def _digest(*parts: str) -> str:
    """Of the Python files at these paths within the package, however deep they lie."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        if any(path.is_relative_to(PACKAGE / part) for part in parts):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
