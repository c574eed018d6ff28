"""What every public result adds to the solver's own."""

from __future__ import annotations

import dataclasses
from typing import Any, Self


class Public:
    """A public result derives from this and from the solver's dataclass, and adds `plot`."""

    @classmethod
    def _of(cls, solved: Any) -> Self:
        """Returns the solver's result as this class. The arrays are shared, not copied."""
        return cls(**{field.name: getattr(solved, field.name) for field in dataclasses.fields(solved)})
