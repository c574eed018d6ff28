"""Finds declarations, so that a new model, method or page is one new file."""

import importlib
import pkgutil
from typing import Any


def declared_in(package: str, name: str) -> list[Any]:
    """The value of `name` in each of a package's modules that has one, in the order of their names."""
    folders = importlib.import_module(package).__path__
    modules = [importlib.import_module(f"{package}.{each.name}") for each in pkgutil.iter_modules(folders)]
    return [getattr(module, name) for module in modules if hasattr(module, name)]
