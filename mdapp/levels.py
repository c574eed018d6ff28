"""When two energies count as one level. The kernels and the Python code share this rule.

Each bound is a share of the levels' size: the largest of their absolute values, and at least LEAST_SIZE.
"""

# Energies that differ by no more than this are equal. They have no order and no eigenvectors of their own.
SAME_LEVEL = 1e-13
# From this gap on, an eigen-solve gives eigenvectors that are good enough to carry on where there are none.
CLEAR_GAP = 1e-11
# Below this gap, rounding would make the eigenvectors tremble from one step to the next.
CLOSE_LEVELS = 1e-9
# This is in hartree. A limit of zero, as in D (1 - exp(-x))² - D, has the rounding errors of its terms.
LEAST_SIZE = 0.1
