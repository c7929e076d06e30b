"""Which edits change the hash of a model's code."""

import pytest

from epiroam.modelling.sources import Source

CODE = """
from epiroam.models import parameter
class Inputs:
    x: float = parameter("x", default=1)
def work(point):
    return {"y": 2 * point.x, "z": "a b"}
MODEL = Model(description=__doc__)
"""


def digest(*edits):
    text = CODE
    for old, new in edits:
        assert old in text
        text = text.replace(old, new)
    return Source(text.encode()).digest


@pytest.mark.parametrize(
    "edits",
    [
        [("\nclass", "\n\n# A note.\nclass")],
        [("\nfrom", '"""About."""\nfrom'), ("(point):", '(point):\n    """How."""')],
        [('{"y": 2 * point.x,', "{\n'y':(2*point.x) ,\n"), ("\n    ", "\n\t"), ("\n", "\r\n")],
        [("import parameter", "import File, parameter"), ("=1)", "=1)\n    k: File = parameter('k', added=True)")],
    ],
)
def test_harmless_edits_keep_it(edits):
    assert digest(*edits) == digest()


@pytest.mark.parametrize(
    "edit",
    [("2 *", "2.0 *"), ("2 *", "2 +"), ("a b", "a  b"), ("=1)", "=True)"), ("=1)", "=1)\n    k: int = parameter('k')")],
)
def test_any_other_edit_changes_it(edit):
    assert digest(edit) != digest()


def test_a_docstring_counts_if_the_code_reads_it():
    one, two = ([("2 *", "int(work.__doc__) *"), ("(point):", f"(point):\n    '{n}'")] for n in (1, 2))
    assert digest(*one) != digest(*two)


def test_the_hash_is_part_of_the_store_format():
    assert digest() == "12f16ed85b2f9b1ac8bd5072b6503c62ca655e2a07299218b477f89a9c74ef9d"
