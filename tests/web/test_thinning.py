import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from mdapp import Scenario, simulate
from mdapp.views.scene import Scene


@given(st.integers(0, 2**32), st.sampled_from([1, 3, 10**6]))
def test_a_thinned_curve_keeps_its_ends_and_every_spike(seed, levels):
    result = simulate(Scenario(model="crossing-1d", t_end=2))
    values = np.random.default_rng(seed).integers(levels, size=len(result.t)).astype(float)
    t, kept = Scene(result.scenario, [], 0, 2, "", columns=20).curve(result, values)
    assert 20 <= len(t) <= 44
    assert (t[0], t[-1], (np.diff(t) > 0).all()) == (0, 2, True)
    np.testing.assert_array_equal(kept, values[np.searchsorted(result.t, t)])
    for tenth in range(20):
        part, thinned = values[np.floor(10 * result.t) == tenth], kept[np.floor(10 * t) == tenth]
        assert (thinned.min(), thinned.max()) == (part.min(), part.max())
