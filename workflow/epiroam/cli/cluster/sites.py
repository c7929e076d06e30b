"""Find out where a run's jobs will go, from what Snakemake has been told."""

import contextlib
import io
import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from epiroam.cli.cluster import slurm
from epiroam.planning.site import Site

if TYPE_CHECKING:
    from epiroam.config.schema import Cluster


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@dataclass(frozen=True)
class Target:
    """`executor` is Snakemake's name for it. `choices` has the partitions, account and QOS that its options name."""

    executor: str = "local"
    cores: int | None = None
    is_apart: bool = False
    choices: dict[str, str] = field(default_factory=dict)

    @property
    def is_local(self) -> bool:
        return self.executor in ("local", "dryrun", "touch")


def target_of(arguments: list[str], cores: int | None, is_apart: bool) -> Target:
    """Snakemake's own parser reads the profiles. What it rejects, it will reject again and explain."""
    from snakemake.cli import parse_args

    try:
        with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
            given = parse_args(arguments)[1]
    except (Exception, SystemExit):
        return Target("local", cores, is_apart)
    choices = slurm_choices(given.default_resources, given.set_resources, getattr(given, "slurm_qos", None))
    return Target(given.executor or "local", cores or given.cores, is_apart, choices)


def slurm_choices(defaults: Any, by_rule: Mapping[str, Any] | None, qos: str | None) -> dict[str, str]:
    found: dict[str, list[str]] = {"qos": [qos] if qos else []}
    for resources in (defaults or {}, *(by_rule or {}).values()):
        for name in ("slurm_partition", "slurm_account", "qos", "slurm_qos"):
            if name in resources and resources[name].raw:
                found.setdefault(name.removeprefix("slurm_"), []).append(str(resources[name].raw).strip("'\""))
    return {name: ",".join(values) if name == "partition" else values[0] for name, values in found.items() if values}


def slurm_resources(cluster: "Cluster") -> dict[str, str]:
    """Under the names that Snakemake's plugin reads."""
    named = {"slurm_partition": cluster.partition, "slurm_account": cluster.account, "qos": cluster.qos}
    return {name: value for name, value in named.items() if value}


def site_finder(target: Target, cluster: "Cluster") -> Callable[[], Site]:
    def find() -> Site:
        if target.is_local:
            return Site(target.cores or available_cores(), is_apart=target.is_apart)
        minutes = {"cluster.max_minutes": math.floor(cluster.max_minutes)} if cluster.max_minutes else {}
        megabytes = None
        if target.executor == "slurm":
            partitions = ",".join(filter(None, (cluster.partition, target.choices.get("partition"))))
            limits = slurm.find_limits(
                partitions or os.environ.get("SBATCH_PARTITION"),
                cluster.account or target.choices.get("account") or os.environ.get("SBATCH_ACCOUNT"),
                cluster.qos or target.choices.get("qos") or os.environ.get("SBATCH_QOS"),
            )
            minutes, megabytes = limits.minutes | minutes, limits.megabytes
        who = min(minutes, key=minutes.__getitem__, default="")
        limit = f"{minutes[who]:,} min that {who} sets for a job" if who else ""
        return Site(None, minutes.get(who), megabytes, limit, target.executor == "slurm", target.is_apart)

    return find
