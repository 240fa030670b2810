import numpy as np
import pandas as pd
import pytest

from drlib.errors import InputError, check_count, check_flag, check_number, check_numbers


@pytest.mark.parametrize("value", [None, "1", True, np.nan, 10**400, np.timedelta64(1, "h"), 1j])
def test_what_is_not_a_number_is_refused(value):
    with pytest.raises(InputError, match="beta"):
        check_number("beta", value)
    with pytest.raises(InputError, match="betas"):
        check_numbers("betas", [value])


def test_a_long_whole_number_keeps_every_digit():
    assert check_count("seed", 2**60 + 1) == check_count("seed", np.int64(2**60 + 1)) == 2**60 + 1
    assert type(check_count("draws", np.float32(3))) is int


@pytest.mark.parametrize("form", [list, tuple, np.array, pd.Series])
def test_a_row_of_numbers_comes_in_any_form(form):
    assert check_numbers("use", form([1, 2]), 0, 2, count=2).tolist() == [1.0, 2.0]
    for limits in ({"count": 3}, {"low": 1.5}, {"high": 1.5}):
        with pytest.raises(InputError, match="use"):
            check_numbers("use", form([1, 2]), **limits)


def test_a_flag_is_true_or_false():
    check_flag("implicit", np.True_)
    with pytest.raises(InputError, match="True or False"):
        check_flag("implicit", "no")
