"""The tutorial, the gallery and the README do what they say, by their own commands and cases.

On those pages a `yaml` block that starts with "# NAME.yaml" is that file, an `sh` block is run,
and a `text` block holds lines of what the last one printed. In the gallery, "`NAME` is VALUE"
quotes a monitor.
"""

import json
import os
import re
import subprocess
from decimal import Decimal

import pytest
from conftest import BINARY, LAUNCHER, MPI_ENVIRONMENT, ROOT

TUTORIAL = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
GALLERY = {re.search(r"images/(\w+)\.png", entry)[1]: entry
           for entry in (ROOT / "docs" / "gallery.md").read_text("utf-8").split("\n### ")[1:]}
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"


def blocks(text):
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def type_in(command, folder, **variables):
    """What a line prints. Its comment may name an exit status other than 0."""
    environment = {**os.environ, **MPI_ENVIRONMENT, "OMP_NUM_THREADS": "1", **variables,
                   "PATH": f"{BINARY.parent}:{ROOT / 'python' / 'bin'}:{os.environ['PATH']}"}
    done = subprocess.run(["bash", "-c", re.sub("^mpirun", LAUNCHER, command)], cwd=folder,
                          env=environment, text=True, stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=1800)
    stated = re.search(r"# exits with status (\d+)", command)
    assert done.returncode == (int(stated[1]) if stated else 0), f"{command}\n{done.stdout}"
    return done.stdout


def rounds_to(value, quoted):
    """With room for the last bits of another processor, which an iteration carries on."""
    last_digit = 10.0 ** Decimal(quoted).as_tuple().exponent
    return abs(float(value) - float(quoted)) <= last_digit / 2 + 1e-6 * abs(float(quoted))


def reads_as(line, quoted):
    return (re.sub(NUMBER, "#", line).split() == re.sub(NUMBER, "#", quoted).split()
            and all(map(rounds_to, re.findall(NUMBER, line), re.findall(NUMBER, quoted))))


def follow(text, folder, leave_out=(), **variables):
    for language, block in blocks(text):
        if language == "yaml":
            (folder / re.match(r"# (\w+\.yaml)", block)[1]).write_text(block, "utf-8")
        elif language == "sh":
            printed = "".join(type_in(line, folder, **variables)
                              for line in block.splitlines() if not line.startswith(leave_out))
        else:
            for quoted in block.splitlines():
                assert any(reads_as(line, quoted) for line in printed.splitlines()), (
                    f"the page has\n{quoted}\nbut the output is\n{printed}")


def monitors(results):
    return json.loads((results / "summary.json").read_text("utf-8"))["monitors"]


def test_the_tutorial(tmp_path):
    """The first section builds, and has its own test; the batch job is in tests/slurm."""
    follow(TUTORIAL, tmp_path, leave_out=("scripts/run.sh", "sbatch"))
    assert (tmp_path / "rod.out" / "pictures" / "field_T.png").is_file()
    assert monitors(tmp_path / "two.out") == monitors(tmp_path / "part.out")


@pytest.mark.slow
def test_the_first_result_from_an_empty_build_folder(tmp_path):
    (tmp_path / "scripts").symlink_to(ROOT / "scripts")
    follow(TUTORIAL.split("\n## ")[1], tmp_path, BURAN_BUILD=str(tmp_path / "build"))
    assert (tmp_path / "lid_cavity.out" / "report.html").is_file()
    assert all((tmp_path / "build" / name).is_file() for name in ("buran", "buran-plot"))


def test_the_case_in_the_readme(tmp_path):
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "buran").symlink_to(BINARY)
    follow((ROOT / "README.md").read_text("utf-8"), tmp_path, leave_out="scripts/")
    study = json.loads((tmp_path / "study" / "convergence.json").read_text("utf-8"))
    u_min = study["monitors"]["u_min"]
    # Botella and Peyret 1998.
    assert u_min["values"][-1] == pytest.approx(-0.3885698, abs=u_min["uncertainty"])


def assert_quoted_figures(name, folder):
    figures = re.findall(rf"`(\w+)`\s+is\s+({NUMBER})", GALLERY[name])
    found = monitors(folder / f"{name}.out")
    assert figures and all(rounds_to(found[key], value) for key, value in figures), found


@pytest.mark.parametrize("name", [name for name in GALLERY if "*Long.*" not in GALLERY[name]])
def test_a_short_case_of_the_gallery(tmp_path, name):
    follow(GALLERY[name], tmp_path, leave_out="buran-plot")
    assert_quoted_figures(name, tmp_path)


@pytest.mark.parametrize("name", [name for name in GALLERY if "*Long.*" in GALLERY[name]])
def test_a_long_case_of_the_gallery_starts(tmp_path, name):
    brief = re.sub(r"buran run .*", r"\g<0> --max-steps 2  # exits with status 75", GALLERY[name])
    follow(brief, tmp_path, leave_out="buran-plot")
    assert set(re.findall(r"`(\w+)`\s+is\s", brief)) <= set(monitors(tmp_path / f"{name}.out"))


@pytest.mark.slow
@pytest.mark.parametrize("name", GALLERY)
def test_a_case_of_the_gallery_with_its_picture(tmp_path, name):
    follow(GALLERY[name], tmp_path)
    assert_quoted_figures(name, tmp_path)
    assert len(list((tmp_path / f"{name}.out" / "pictures").glob("field*.png"))) == 1
