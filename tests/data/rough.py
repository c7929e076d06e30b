"""A model of unstated cost that misbehaves in the way that `fault` names. It logs each evaluation in the folder TOY."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np

from epiroam.models import Formula, Model, Observable, Parameters, Simulation, parameter


class Inputs(Parameters):
    x: float = parameter("x")
    fault: str = parameter("what goes wrong", default="none")
    at: float = parameter("the x at which it does", default=3)
    seconds: float = parameter("how long an evaluation takes", default=0)
    setup: float = parameter("how long a call of the simulation takes besides", default=0)


def _log(name, text):
    if folder := os.environ.get("TOY"):
        with Path(folder, name).open("a") as log:
            log.write(f"{text}\n")


def _misbehave(fault):
    if fault == "segfault":
        os.kill(os.getpid(), signal.SIGSEGV)
    elif fault == "exit":
        os._exit(7)
    elif fault == "killed":
        os.kill(os.getpid(), signal.SIGKILL)
    elif fault == "allocate":
        np.empty(2**59)
    elif fault == "raise":
        raise OverflowError("ran away")
    elif fault == "hang":
        programs = [subprocess.Popen(["sleep", "600"], start_new_session=apart) for apart in (False, True)]
        _log("hanging", " ".join(str(process) for process in (os.getpid(), *(program.pid for program in programs))))
        programs[0].wait()
    elif fault.startswith("fill"):
        held = np.ones(int(fault.removeprefix("fill")) * 2**17)
        time.sleep(4)
        del held


def solve(point, times):
    _log("calls", f"theory {point.x} 1 {os.getpid()} {time.time()}")
    print("a model may print")
    time.sleep(point.seconds)
    if point.x == point.at:
        _misbehave(point.fault)
    return {"y": point.x**2}


def sample(point, times, streams):
    _log("calls", f"simulation {point.x} {len(streams)} {os.getpid()} {time.time()}")
    time.sleep(point.setup + point.seconds * len(streams))
    draws = [rng.random() for rng in streams]
    if min(draws) < 0.01 and point.x == point.at:
        _misbehave(point.fault)
    return {"y": draws}


MODEL = Model(
    name="rough",
    parameters=Inputs,
    observables=[Observable("y", "y")],
    methods=[Formula(name="theory", compute=solve), Simulation(name="simulation", sample=sample)],
)
