"""Runs the built program on a case, and reads what it wrote.

    def test_example(buran):
        result = buran.run(CASE_TEXT, ranks=2, set={"n": 32})
        assert result.monitors["T_probe"] == pytest.approx(0.5)
"""

import csv
import itertools
import json
import os
import re
import subprocess
import textwrap
from pathlib import Path

import h5py
import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
BINARY = Path(os.environ.get("BURAN", ROOT / "build" / "buran")).resolve()
TIMEOUT = 300

# Open MPI or MPICH as root, with more ranks than cores, and off the network.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_MCA_odls_base_sigkill_timeout": "0",
    "HYDRA_IFACE": "lo",
    "UCX_TLS": "self,sm",
    "OMP_WAIT_POLICY": "passive",
}


def find_launcher():
    """That of the MPI which the program was built with. An installed one takes the default."""
    cache = BINARY.with_name("CMakeCache.txt")
    settings = cache.read_text("utf-8") if cache.is_file() else ""
    found = re.search(r"^MPIEXEC_EXECUTABLE:\w+=(.+)(?<!NOTFOUND)$", settings, re.MULTILINE)
    return found[1] if found else "mpirun"


LAUNCHER = find_launcher()


def read_columns(path):
    """A CSV file as a dictionary of arrays."""
    with open(path, newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    table = np.array(rows, dtype=float).reshape(len(rows), len(names))
    return dict(zip(names, table.T))


class Snapshot(dict):
    """A field file: datasets by name, shaped (z, y, x), with `time`, `step`, `faces`, `centres`."""

    def __init__(self, path):
        with h5py.File(path, "r") as file:
            super().__init__({name: data[()] for name, data in file["fields"].items()})
            self.faces = {axis: data[()] for axis, data in file["grid"].items()}
            self.time, self.step = float(file.attrs["time"]), int(file.attrs["step"])
        self.centres = {axis: (f[1:] + f[:-1]) / 2 for axis, f in self.faces.items()}

    def mesh(self):
        """The x, y and z of the cell centres, each shaped like a field."""
        z, y, x = np.meshgrid(*(self.centres[axis] for axis in "zyx"), indexing="ij")
        return x, y, z

    def volumes(self):
        dz, dy, dx = np.meshgrid(*(np.diff(self.faces[axis]) for axis in "zyx"), indexing="ij")
        return dx * dy * dz


class Result:
    """A finished process and its result folder."""

    def __init__(self, process, out):
        self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr
        self.out = out

    def _json(self, name):
        def refuse(constant):
            raise ValueError(f"{constant} is not JSON")

        return json.loads((self.out / name).read_text("utf-8"), parse_constant=refuse)

    @property
    def summary(self):
        return self._json("summary.json")

    @property
    def convergence(self):
        return self._json("convergence.json")

    def level(self, number):
        """The results of a level of `converge`, from 1."""
        return Result(subprocess.CompletedProcess((), self.status), self.out / f"level_{number}")

    @property
    def monitors(self):
        """The last value of each monitor."""
        return self.summary["monitors"]

    @property
    def checksum(self):
        return self.summary["checksum"]

    @property
    def history(self):
        """The columns of monitors.csv."""
        return read_columns(self.out / "monitors.csv")

    @property
    def residuals(self):
        return read_columns(self.out / "residuals.csv")

    def profile(self, name):
        return read_columns(self.out / "profiles" / f"{name}.csv")

    @property
    def field_files(self):
        return sorted(self.out.glob("fields_*.h5"))

    def fields(self, index=-1):
        return Snapshot(self.field_files[index])


class Runner:
    """Starts the program in a test's own folder."""

    def __init__(self, folder):
        self.folder = folder
        self._numbers = itertools.count()

    def case(self, case):
        """The path of a case, given as a Path or as YAML text."""
        if isinstance(case, Path):
            return case
        path = self.folder / "case.yaml"
        path.write_text(textwrap.dedent(case), "utf-8")
        return path

    def start(self, *arguments, ranks=1, threads=1, env=None, program=BINARY, **popen):
        """Starts the program without waiting. A variable in `env` that is None is unset."""
        launcher = [LAUNCHER, "-n", str(ranks)] if ranks > 1 else []
        variables = {**os.environ, **MPI_ENVIRONMENT, "OMP_NUM_THREADS": threads, **(env or {})}
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE,
                   "stderr": subprocess.PIPE}
        return subprocess.Popen(
            [*launcher, program, *map(str, arguments)], cwd=self.folder, text=True,
            env={name: str(value) for name, value in variables.items() if value is not None},
            **{**streams, **popen})

    def finish(self, process, status=0, out=None, timeout=TIMEOUT):
        """Waits, and checks the exit status unless `status` is None."""
        try:
            stdout, stderr = process.communicate(timeout=timeout)
        except subprocess.TimeoutExpired:
            # SIGTERM only asks buran to pause, but makes mpirun end its ranks.
            process.terminate() if process.args[0] == LAUNCHER else process.kill()
            process.communicate()
            raise
        assert status in (None, process.returncode), (
            f"exit status {process.returncode}, expected {status}\n{stdout}\n{stderr}")
        done = subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)
        return Result(done, out)

    def command(self, *arguments, status=0, out=None, timeout=TIMEOUT, **launch):
        """Runs exactly these arguments."""
        return self.finish(self.start(*arguments, **launch), status, out, timeout)

    def _on_case(self, subcommand, case, options, set=None, **keywords):
        for name, value in (set or {}).items():
            options = (*options, "--set", f"{name}={value}")
        return self.command(subcommand, self.case(case), *options, **keywords)

    def _solve(self, subcommand, case, options, out=None, **keywords):
        out = self.folder / (out or f"result{next(self._numbers)}")
        return self._on_case(subcommand, case, ("--out", out, *options), out=out, **keywords)

    def run(self, case, *options, **keywords):
        """`buran run`. Keywords: ranks, threads, set (a dictionary), status, env, timeout, and
        out, which is a new folder unless given."""
        return self._solve("run", case, options, **keywords)

    def verify(self, case, *options, **keywords):
        return self._solve("verify", case, options, **keywords)

    def converge(self, case, *options, **keywords):
        return self._solve("converge", case, options, **keywords)

    def check(self, case, *options, **keywords):
        return self._on_case("check", case, options, **keywords)


@pytest.fixture
def buran(tmp_path):
    if not BINARY.is_file():
        pytest.exit(f"{BINARY} is missing; build it, or name it in BURAN", returncode=2)
    return Runner(tmp_path)


@pytest.fixture(scope="session")
def inputs():
    """The folder of example cases."""
    return ROOT / "inputs"
