import pytest

from epiroam.cli.examples import examples
from epiroam.config.load import load_project


def sizes(config):
    project = load_project([config])
    studies = [*project.studies, *(entry.outline for entry in project.waiting)]
    return {study.name: study.grid.size for study in studies}


@pytest.mark.parametrize("name", examples())
def test_each_example_is_written_with_the_files_that_it_needs(bench, name):
    assert bench.call("init", "new", "--example", name)[0] == 0
    assert sizes(bench.folder / "new" / "config.yaml") == sizes(examples()[name])


def test_a_misspelt_example_is_refused_with_a_hint(bench):
    status, output = bench.call("init", "--example", "waterhol")
    assert (status, "did you mean waterhole" in output) == (2, True)


def test_no_file_of_the_users_is_overwritten(bench):
    (bench.folder / "waterhole.py").write_text("mine")
    status, output = bench.call("init", "--example", "waterhole")
    assert (status, "waterhole.py already exists" in output) == (2, True)
    assert (bench.folder / "waterhole.py").read_text() == "mine"
    assert not bench.config.exists()
