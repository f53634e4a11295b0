"""Runs one program on a given set of cores, and measures it."""

import json
import os
import shlex
import subprocess
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

# Huge pages for the baselines' malloc. buran asks for them itself.
TUNABLES = ("glibc.malloc.hugetlb=1:glibc.malloc.mmap_max=0:"
            "glibc.malloc.trim_threshold=17179869184")


class BenchmarkError(Exception):
    """Something that the user has to mend."""


@dataclass(frozen=True)
class Placement:
    ranks: int = 1
    threads: int = 1

    @property
    def cores(self) -> int:
        return self.ranks * self.threads


@dataclass(frozen=True)
class Sample:
    seconds: float
    answer: float
    peak_bytes: int


def run(command: Sequence[object], environment: Mapping[str, str] = os.environ) -> tuple[str, int]:
    """Returns what a command prints, and the peak resident bytes of its largest process."""
    words = [str(word) for word in command]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        try:
            process = subprocess.Popen(words, env=environment, stdin=subprocess.DEVNULL,
                                       stdout=output, stderr=errors)
        except OSError as error:
            raise BenchmarkError(f"cannot start {words[0]}: {error.strerror}") from error
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            raise BenchmarkError(f"{shlex.join(words)} failed:\n{output.read()}{errors.read()}")
        return output.read(), 1024 * usage.ru_maxrss


def run_placed(command: Sequence[object], placement: Placement, **variables: str
               ) -> tuple[str, int]:
    """The same on the first cores that this process may use, with the bytes of all ranks."""
    cores = [str(core) for core in sorted(os.sched_getaffinity(0))]
    environment = {**os.environ, **variables, "OMP_NUM_THREADS": str(placement.threads),
                   "OMP_PROC_BIND": "true", "OMP_WAIT_POLICY": "active",
                   "OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1"}
    words: list[object] = ["mpirun", "--bind-to", "none"]
    for rank in range(placement.ranks):
        own = ",".join(cores[rank * placement.threads:(rank + 1) * placement.threads])
        words += [":"] * (rank > 0) + ["-n", 1, "taskset", "-c", own, *command]
    text, peak = run(words, environment)
    return text, peak * placement.ranks


def run_baseline(command: Sequence[object], placement: Placement) -> Sample:
    text, peak = run_placed(command, placement, GLIBC_TUNABLES=TUNABLES)
    report = json.loads(text.splitlines()[-1])
    return Sample(report["seconds"], report["answer"], peak)


def run_buran(buran: Path, case: Path, parameters: Mapping[str, int],
              placement: Placement) -> Sample:
    settings = [word for name, value in parameters.items() for word in ("--set", f"{name}={value}")]
    with tempfile.TemporaryDirectory() as folder:
        results = Path(folder) / "results"
        _, peak = run_placed([buran, "run", case, "--quiet", "--out", results, *settings],
                             placement)
        summary = json.loads((results / "summary.json").read_text())
    return Sample(summary["loop_seconds"], summary["monitors"]["answer"], peak)
