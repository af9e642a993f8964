import pytest

from tests import public_data


@pytest.fixture(scope="session")
def data():
    """The folder of public problems. Tests that ask for it skip when there is none."""
    return public_data.folder()
