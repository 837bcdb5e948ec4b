"""Long arrays, taken a few elements at a time."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from fitkit.physics.blocks import in_blocks


@given(st.integers(1, 9), st.sampled_from([(), (0,), (7,), (3, 1)]), st.sampled_from([(), (1,), (2, 1, 1)]))
def test_blocks_give_what_one_call_does(size, first_shape, second_shape):
    def function(first, second):
        return np.array([first + second, first * second])

    first, second = (np.random.default_rng(0).random(shape) for shape in (first_shape, second_shape))
    np.testing.assert_array_equal(in_blocks(function, size, first, second), function(first, second), strict=True)
