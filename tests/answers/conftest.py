import pytest

from tests.answers.bench import Answers


@pytest.fixture
def answers(bench):
    return Answers(bench.folder)
