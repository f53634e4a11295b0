"""What any installation must do. scripts/test_install.sh runs this, with BURAN naming it."""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from conftest import BINARY, LAUNCHER, MPI_ENVIRONMENT, ROOT, TIMEOUT

PREFIX = BINARY.parents[1]
SHARE = PREFIX / "share" / "buran"


def output(*words, cwd=None, status=0, **variables):
    """What a command prints, or its errors if it is expected to fail."""
    environment = {**os.environ, **MPI_ENVIRONMENT, "OMP_NUM_THREADS": "1", **variables}
    done = subprocess.run(words, cwd=cwd, env=environment, text=True, capture_output=True,
                          stdin=subprocess.DEVNULL, timeout=TIMEOUT)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stderr if status else done.stdout


def library_folder():
    """lib, lib64 or Debian's folder for the architecture."""
    (found,) = {path.resolve().parent for pattern in ("lib*", "lib/*-linux-*")
                for path in PREFIX.glob(f"{pattern}/libburan.so")}
    return found


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_example_meets_its_reference(buran, ranks):
    result = buran.verify(SHARE / "inputs" / "nafems_t4.yaml", ranks=ranks)
    assert result.monitors["T_edge"] == pytest.approx(18.254, rel=1e-3)


@pytest.mark.parametrize("name", ["composite", "sphere_from_stl"])
def test_a_copied_example_finds_the_files_that_it_names(buran, name):
    assert name in buran.command("examples").stdout
    buran.command("examples", name)
    assert "buran/schema/case.schema.json\n" in (buran.folder / f"{name}.yaml").read_text("utf-8")
    assert "Grid:" in buran.check(buran.folder / f"{name}.yaml").stdout


def test_the_manual_and_the_batch_scripts_are_there():
    manual = PREFIX / "share" / "doc" / "buran"
    pages = re.findall(r"\]\((docs/[^)#]+)", (manual / "README.md").read_text("utf-8"))
    assert pages and all((manual / page).is_file() for page in pages)
    assert all(list(PREFIX.glob(f"share/man/man1/{name}.1*"))
               for name in ("buran", "buran-plot", "buran-scale"))
    assert {path.name for path in (SHARE / "slurm").iterdir()} >= {"site.sh", "mpi.sbatch"}


def test_the_library_exports_its_api_and_no_more():
    library = library_folder() / "libburan.so"
    assert re.search(r"SONAME +libburan\.so\.\d+\n", output("objdump", "-p", library))
    headers = "".join(path.read_text("utf-8") for path in (PREFIX / "include/buran").iterdir())
    declared = set(re.findall(r"^BURAN_API [^;(]*?(\w+)\(", headers, re.MULTILINE))
    exported = {line.split()[-1] for line in output("nm", "-D", "--defined-only", library)
                .splitlines()}
    assert "buran_build" in declared and exported - {"buran_main"} == declared


def test_nothing_points_back_to_the_sources():
    library = library_folder()
    for path in [library / "pkgconfig" / "buran.pc", *(library / "cmake" / "buran").iterdir()]:
        assert not re.search(rf"{re.escape(str(ROOT))}|/source/|/first/", path.read_text("utf-8"))


def build_by_cmake(folder):
    output("cmake", "-S", ".", "-B", ".", f"-DCMAKE_PREFIX_PATH={PREFIX}", cwd=folder)
    output("cmake", "--build", ".", cwd=folder)


def build_by_pkg_config(folder):
    flags = output("pkg-config", "--cflags", "--libs", "buran",
                   PKG_CONFIG_PATH=str(library_folder() / "pkgconfig"))
    output("cc", *folder.glob("*.c"), "-o", "coupling", *shlex.split(flags), "-lm",
           f"-Wl,-rpath,{library_folder()}", cwd=folder)


@pytest.mark.parametrize("build", [build_by_cmake, build_by_pkg_config])
def test_the_coupling_example_builds_and_runs(tmp_path, build):
    folder = shutil.copytree(SHARE / "examples" / "coupling", tmp_path / "coupling")
    build(folder)
    loaded = re.search(r"libburan\S* => (\S+)", output("ldd", folder / "coupling"))[1]
    assert Path(loaded).resolve().is_relative_to(library_folder())
    # It fails if it strays from its exact solution.
    assert "largest error" in output(LAUNCHER, "-n", "2", folder / "coupling", cwd=folder)


def test_a_scaling_series_runs_and_is_drawn(tmp_path):
    """BURAN is emptied, so that the program must find the binary beside it."""
    output(PREFIX / "bin" / "buran-scale", "strong", SHARE / "inputs" / "nafems_t4.yaml",
           "--ranks", "1,2", "--oversubscribe", "--project", "1", "--out", "series",
           cwd=tmp_path, BURAN="", BURAN_BUILD=str(tmp_path))
    assert (tmp_path / "series" / "scaling.png").read_bytes().startswith(b"\x89PNG")


def test_a_result_is_drawn(buran):
    out = buran.run(SHARE / "inputs" / "nafems_t4.yaml").out
    output(PREFIX / "bin" / "buran-plot", out)
    assert (out / "pictures" / "field_T.png").read_bytes().startswith(b"\x89PNG")
