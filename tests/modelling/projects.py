"""Small models of a user's own, written into a folder."""

import json

TEMPLATE = """{top}
from epiroam.models import *


class Inputs(Parameters):
    x: float = parameter("x")
    {fields}


def work(point, times{streams}):
    {body}


MODEL = Model(name="m", parameters=Inputs, observables=[Observable("y", "y")], methods=[{method}], {options})
"""


def write_model(folder, body, top="", fields="", options="", simulation=False, **files):
    """`m.py`, whose one method is `work`, beside `files`; in their names, _ is the dot and __ the slash."""
    method = "Simulation(name='work', sample=work, " if simulation else "Formula(name='work', compute=work, "
    text = TEMPLATE.format(
        top=top,
        fields=fields,
        streams=", streams" * simulation,
        body=body.replace("\n", "\n    "),
        method=method + "cost=1e-3)",
        options=options,
    )
    write_files(folder, m_py=text, **files)
    return folder / "m.py"


def write_files(folder, **files):
    for name, text in files.items():
        path = folder / ".".join(name.replace("__", "/").rsplit("_", 1))
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)


def own(**parameters):
    return {"model": "m.py", "parameters": {"x": [1, 2]} | parameters, "replicates": 4, "figures": []}


def missing(bench):
    """The evaluations that a run would compute."""
    output = bench.call("plan", "config.yaml", "--json")[1]
    return json.JSONDecoder().raw_decode(output, output.index("{\n"))[0]["missing"]
