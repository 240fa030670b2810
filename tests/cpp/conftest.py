import pytest

from drlib import datasets


@pytest.fixture(scope="session")
def pjm_like():
    return datasets.example("pjm_like_load").values, datasets.example("pjm_like_prices").values


@pytest.fixture
def may(pjm_like):
    return tuple(values["2013-05"] for values in pjm_like)


@pytest.fixture
def january(pjm_like):
    return tuple(values["2014-01"] for values in pjm_like)
