import pytest
from hypothesis import settings

from tests.bench import Bench

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture
def bench(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("TOY", str(tmp_path))
    return Bench(tmp_path)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share a process, and so do all of a model's, so that its kernels are compiled once."""
    for item in items:
        is_a_models = item.path.parent.parent.name == "models"
        item.add_marker(pytest.mark.xdist_group(item.path.parent.name if is_a_models else str(item.path)))
