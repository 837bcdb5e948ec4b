"""Arithmetic in ties and derived quantities."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import fitkit
from fitkit.models.expressions import Expression


@given(st.text("ab_.()[]'\"*+-/^ 019eipxlog,:", max_size=25))
def test_an_expression_is_a_number_or_a_refusal(text):
    try:
        expression = Expression(text, "The tie", "tie")
        expression.check_names(["a", "b"])
        value = expression({"a": np.float64(2), "b": np.float64(-3)})
    except fitkit.InputError as error:
        assert (error.code in ("bad-expression", "unknown-name"), error.field) == (True, "tie")
    else:
        assert value.dtype == float
