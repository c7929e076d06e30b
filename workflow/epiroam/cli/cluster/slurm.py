"""Ask SLURM about its limits and its queue. Where it does not answer, nothing is assumed."""

import getpass
import os
import re
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from epiroam.planning.jobs import short_hash

_ANSWER_SECONDS = 30
ENDED = {
    "COMPLETED",
    "CANCELLED",
    "FAILED",
    "TIMEOUT",
    "OUT_OF_MEMORY",
    "NODE_FAIL",
    "PREEMPTED",
    "BOOT_FAIL",
    "DEADLINE",
}


def ask(*command: str) -> str | None:
    """A command's output, or None if it failed. Neither Ctrl-C nor the user's own formats reach it."""
    environment = {name: value for name, value in os.environ.items() if not re.match("S(QUEUE|INFO|CANCEL)_", name)}
    try:
        done = subprocess.run(
            command,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            env=environment,
            timeout=_ANSWER_SECONDS,
            start_new_session=True,
        )
    except (OSError, subprocess.TimeoutExpired):
        return None
    return None if done.returncode else done.stdout


def seconds_in(text: str) -> int | None:
    """Of a time as SLURM prints it, `[[days-]hours:]minutes:seconds`. None for any word, such as UNLIMITED."""
    found = re.fullmatch(r"(?:(\d+)-)?(?:(\d+):)?(\d+):(\d+)", text.strip())
    if not found:
        return None
    days, hours, minutes, seconds = (int(part or 0) for part in found.groups())
    return ((days * 24 + hours) * 60 + minutes) * 60 + seconds


def seconds_left() -> int | None:
    """Of the job that this process is in."""
    job = os.environ.get("SLURM_JOB_ID")
    return seconds_in(ask("squeue", "--noheader", f"--jobs={job}", "--format=%L") or "") if job else None


@dataclass(frozen=True)
class Limits:
    """`minutes` has each limit on a job's time, by who sets it."""

    minutes: dict[str, int]
    megabytes: int | None


def find_limits(partitions: str | None, account: str | None, qos: str | None) -> Limits:
    """A job that may go to any of several partitions must fit them all."""
    listed = [
        dict(re.findall(r"(\w+)=(\S*)", line))
        for line in _lines("scontrol", "--all", "--oneliner", "show", "partition")
    ]
    chosen = [
        found
        for found in listed
        if (found.get("PartitionName") in partitions.split(",") if partitions else found.get("Default") == "YES")
    ]
    walls = {f"the partition {found['PartitionName']}": found.get("MaxTime", "") for found in chosen}
    if chosen and "slurmdbd" in "".join(line for line in _lines("scontrol", "show", "config") if "StorageType" in line):
        walls = _with_accounting(walls, chosen, account, qos)
    sizes = []
    for found in chosen:
        nodes = _lines("sinfo", "--noheader", "--exact", f"--partition={found['PartitionName']}", "--format=%m")
        sizes.append(max((int(node.strip("+ ")) for node in nodes if node.strip("+ ").isdigit()), default=0))
        sizes.append(int(most) if (most := found.get("MaxMemPerNode", "")).isdigit() else 0)
    minutes = {who: seconds // 60 for who, wall in walls.items() if (seconds := seconds_in(wall))}
    # A node that states 1 MB is one whose memory nobody has set.
    return Limits(minutes, min((size for size in sizes if size > 1), default=None))


def _with_accounting(
    walls: dict[str, str], partitions: list[dict[str, str]], account: str | None, qos: str | None
) -> dict[str, str]:
    user = getpass.getuser()
    account = account or next((row[0] for row in _table("user", user, "format=DefaultAccount")), "")
    names = {"", *(found["PartitionName"] for found in partitions)}
    rows = _table("association", f"user={user}", f"account={account}", "format=Partition,MaxWall,DefaultQOS")
    association = max((row for row in rows if len(row) == 3 and row[0] in names), default=["", "", ""])
    known = {row[0]: row[1:] for row in _table("qos", "format=Name,MaxWall,Flags") if len(row) == 3}
    qos = qos or association[2] or "normal"
    if "PartitionTimeLimit" in known.get(qos, ["", ""])[1]:
        walls = {}
    own = {
        f"the QOS {name}": known[name][0]
        for name in (qos, *(found.get("QoS") for found in partitions))
        if name in known
    }
    return walls | (own if any(own.values()) else {f"the account {account}": association[1]})


def _lines(*command: str) -> list[str]:
    return (ask(*command) or "").splitlines()


def _table(*query: str) -> list[list[str]]:
    return [line.split("|") for line in _lines("sacctmgr", "--noheader", "--parsable2", "show", *query)]


@dataclass(frozen=True)
class Entry:
    """A job in SLURM's queue. Its comment is epiroam's name for it."""

    number: str
    state: str
    reason: str
    name: str
    job: str

    @property
    def has_ended(self) -> bool:
        return self.state in ENDED

    @property
    def is_running(self) -> bool:
        return self.state in ("RUNNING", "COMPLETING", "CONFIGURING", "STAGE_OUT", "SIGNALING")

    @property
    def why_waiting(self) -> str:
        return self.reason if self.state == "PENDING" and self.reason != "None" else self.state.lower()


def job_name(results: Path) -> str:
    """The same in every run in a results folder, so that one can find the jobs of another."""
    return f"epiroam-{short_hash(bytes(results.resolve()))[:10]}"


def user_queue() -> list[Entry] | None:
    """All the user's jobs, with those that have ended and that SLURM still remembers. None if it does not answer."""
    text = ask("squeue", "--noheader", "--all", "--states=all", f"--user={os.getuid()}", "--format=%i|%T|%r|%j|%k")
    rows = [line.split("|", 4) for line in (text or "").splitlines()]
    return None if text is None else [Entry(*map(str.strip, row)) for row in rows if len(row) == 5]


def live_jobs(results: Path) -> list[Entry] | None:
    """Those of a results folder."""
    name, queue = job_name(results), user_queue()
    return queue and [entry for entry in queue if entry.name.endswith(name) and not entry.has_ended]


def cancel(numbers: Iterable[str]) -> None:
    if numbers := list(numbers):
        ask("scancel", *numbers)
