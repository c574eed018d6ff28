"""A molecule's table in the form that the kernels read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from mdapp.arrays import Array


class KernelTables(NamedTuple):
    integrals: Array  # the table's columns, then their derivatives by log R
    ground: Array
    breaks: Array
    coulomb: NDArray[np.int64]  # the columns of (ij|km) and of (ik|jm), for i >= j and all k and m
    exchange: NDArray[np.int64]
