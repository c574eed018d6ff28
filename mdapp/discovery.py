"""Finds declarations, so that a new model, method or page is one new file."""

import importlib
import pkgutil
from typing import Any


def declared_in(package: str, name: str) -> list[Any]:
    """Returns the value of `name` in each of a package's modules that has one, in alphabetical order."""
    folders = importlib.import_module(package).__path__
    values = []
    for found in pkgutil.iter_modules(folders):
        module = importlib.import_module(f"{package}.{found.name}")
        if hasattr(module, name):
            values.append(getattr(module, name))
    return values
