import json

import pytest

from tests.support import DATA, assert_meets, reference_records

FIELD = json.loads((DATA / "field-values.json").read_text())


def quickly(record):
    """With fewer replicates. `scripts/verify` has the records as they stand."""
    parameters = record["parameters"]
    replicates = (
        1500 if record["observable"] != "secondary_cases" else 250 if parameters["contact_rate"] == "inf" else 1000
    )
    if "time" not in record and "duration" in parameters:
        record = record | {"time": parameters["duration"]}
    return record | {"replicates": replicates}


@pytest.mark.parametrize("record", reference_records("population"))
def test_reference_value(record):
    assert_meets(record)


@pytest.mark.parametrize("record", FIELD, ids=lambda record: f"{record['method']}-{record['observable']}")
def test_field_value(record):
    assert_meets(quickly(record))
