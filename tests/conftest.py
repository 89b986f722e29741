"""Tables that the real pipeline makes, once for the whole run."""

import pytest
from hypothesis import settings

from calibration import read_table
from tests.support import calibrate

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=15, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def table_path(tmp_path_factory):
    """The default calibration, over a wider range of k."""
    return calibrate(tmp_path_factory.mktemp("wide"), "--k 1.2,1.5,2,3")


@pytest.fixture(scope="session")
def table(table_path):
    return read_table(table_path)


@pytest.fixture(scope="session")
def slab_path(tmp_path_factory):
    options = "--hole core --k 1.2,3 --nu 0.2 --thickness-ratio 4"
    return calibrate(tmp_path_factory.mktemp("slab"), options)


@pytest.fixture(scope="session")
def kerf_path(tmp_path_factory):
    """A range of kerfs, at one depth, as compact as the shipped table."""
    options = "--hole core --k 1.2,3 --nu 0.2 --kerf-ratio 0.02,0.2 --depth-ratio 0.3 --compact"
    return calibrate(tmp_path_factory.mktemp("kerf"), options)
