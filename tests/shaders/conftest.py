import pytest

from stage import Stage


@pytest.fixture
def stage(server, scene):
    return Stage(server, scene)
