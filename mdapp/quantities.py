"""The declaration of something that a computation records."""

from dataclasses import dataclass
from enum import Enum


class Dimension(Enum):
    """What kind of unit a quantity has. The model says which unit of that kind is in use."""

    NONE = "none"
    TIME = "time"
    LENGTH = "length"
    MOMENTUM = "momentum"
    ENERGY = "energy"


@dataclass(frozen=True)
class Quantity:
    name: str  # in `series`, and at the head of an exported column
    dimension: Dimension
    meaning: str  # a few words for the manual
