"""Arguments, exit statuses, what is printed, and the care taken of the result folder."""

import os
import pty
import re
import resource
from pathlib import Path

import pytest
from run_cases import STIRRED, WARMING, contents

pytestmark = pytest.mark.quick


def test_help_and_version(buran):
    assert "buran verify" in buran.command("--help").stdout
    assert "--wall-limit" in buran.command("run", "--help").stdout
    version = buran.command("--version", ranks=2).stdout
    for word in ("commit", "MPI:", "HDF5:", "instruction set"):
        assert version.count(word) == 1


@pytest.mark.parametrize("arguments, words", [
    ("", "command is missing"),
    ("solve case.yaml", "solve: unknown command"),
    ("converge case.yaml --levels 1", "from 2 to 12"),
    ("converge case.yaml --target 0,1%", "such as 0.1%"),
    ("converge case.yaml --max-cells many", "such as 2e6"),
    ("run case.yaml --levels 3", "run does not take it"),
    ("run", "case is missing"),
    ("run absent.yaml", "absent.yaml"),
    ("run case.yaml n=3", "needs --set"),
    ("run case.yaml --resum", "--resum: unknown option"),
    ("run case.yaml --out", "value is missing"),
    ("run case.yaml --out --quiet", "value is missing"),
    ("run case.yaml --out case.yaml", "not a folder"),
    ("run case.yaml --quiet=no", "takes no value"),
    ("run case.yaml --set n", "NAME=VALUE"),
    ("run case.yaml --max-steps -1", "whole number"),
    ("run case.yaml --wall-limit 1h", "HH:MM:SS"),
    ("run case.yaml --ranks 2x", "such as 4x2x1"),
    ("run case.yaml --ranks 2x2", "the job has 1"),
    ("run case.yaml --resume --overwrite", "choose one"),
])
def test_bad_arguments_write_nothing(buran, arguments, words):
    buran.case(WARMING)
    assert words in buran.command(*arguments.split(), status=2).stderr
    assert os.listdir(buran.folder) == ["case.yaml"]


@pytest.mark.parametrize("option", ["--bogus", "--set=grid.x.cels=3"])
def test_an_error_is_printed_once(buran, option):
    result = buran.run(WARMING, option, ranks=3, status=2)
    assert len(re.findall("--bogus: unknown|^.*cels.*$", result.stderr, re.MULTILINE)) == 1


def test_a_run_reports_in_plain_lines(buran):
    result = buran.command("run", buran.case(WARMING), out=buran.folder / "case.out")
    assert result.summary["status"] == "finished"
    for words in ("Uniform warming", "step 1 ", "Finished after 10 steps", "solving", "case.out"):
        assert words in result.stdout
    assert "\033" not in result.stdout and result.stderr == ""
    assert "\033" not in buran.run(WARMING, ranks=2).stdout
    assert buran.run(WARMING, "--quiet").stdout == ""


@pytest.mark.parametrize("ranks", [1, 2])
def test_progress_is_redrawn_on_a_terminal(buran, ranks):
    screen, terminal = pty.openpty()
    buran.run(WARMING, ranks=ranks, stdout=terminal, env={"TERM": "xterm"})
    assert b"\r\033[Kstep 1 " in os.read(screen, 4096)
    os.close(screen)
    os.close(terminal)


def test_threads_fit_the_cores(buran):
    def one_core():
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])

    cores = len(os.sched_getaffinity(0))
    assert buran.run(WARMING, threads=None, preexec_fn=one_core).summary["threads"] == 1
    assert buran.run(WARMING, threads=None, ranks=2).summary["threads"] <= max(1, cores // 2)
    crowded = buran.run(WARMING, threads=2, preexec_fn=one_core)
    assert crowded.summary["threads"] == 2 and "2 threads of a rank share" in crowded.stderr


def test_check_describes_and_writes_nothing(buran):
    report = buran.check(STIRRED, "--ranks", "1x2", ranks=2).stdout
    for words in ("143 cells", "1x2 ranks", "viscosity = 0.02", "y_max:", "cos(3*t)", "Memory",
                  "Reynolds"):
        assert words in report
    assert os.listdir(buran.folder) == ["case.yaml"]


def test_results_are_replaced_only_on_request(buran):
    out = buran.run(STIRRED, out="out").out
    mine = ["notes.txt", "fields_best.h5", "fields_000001.h5.bak", "profiles/measured.csv"]
    for name in mine:
        (out / name).write_text("mine")
    before = contents(out)
    assert "--overwrite" in buran.run(WARMING, out="out", status=2).stderr
    assert contents(out) == before

    buran.run(WARMING, "--overwrite", out="out", set={"output": "none", "checkpoint": "none"})
    assert sorted(contents(out)) == sorted(
        mine + ["case.yaml", "monitors.csv", "residuals.csv", "summary.json"])


@pytest.mark.parametrize("setting, words", [
    ("heat.initail=0", "initail"),
    ("heat.initial=sqrt(x - 1)", "heat.initial"),
    ("grid.y.cells=1e9", "memory"),
])
def test_bad_input_spares_earlier_results(buran, setting, words):
    out = buran.run(WARMING, out="out").out
    before = contents(out)
    options = ("--set", "n=100000") if words == "memory" else ()
    refusal = buran.run(WARMING, "--overwrite", "--set", setting, *options, out="out", status=2)
    assert words in refusal.stderr
    assert contents(out) == before


def test_the_users_own_case_file_is_never_replaced(buran):
    case = buran.case(WARMING)
    text = case.read_text()
    for options in ((), ("--overwrite",)):
        buran.run(case, *options, out=".", set={"n": 5})
        assert case.read_text() == text
    assert buran.run(buran.folder / "case.as_run.yaml").summary["cells"] == 5 * 7


def test_a_write_that_fails_keeps_the_last_checkpoint(buran):
    def small_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    wide = {"n": 3000, "output": "none"}
    paused = buran.run(WARMING, "--max-steps", 3, out="out", set=wide, status=75)
    checkpoint = contents(paused.out)["checkpoint.h5"]
    # MPICH's shared memory is a file too, and would meet the limit first.
    failure = buran.run(WARMING, "--resume", out="out", set=wide, status=4, preexec_fn=small_files,
                        env={"UCX_TLS": "self"})
    assert "checkpoint.h5" in failure.stderr
    assert contents(paused.out)["checkpoint.h5"] == checkpoint
    assert not list(paused.out.glob("*.part"))
    assert buran.run(WARMING, "--resume", out="out", set=wide).summary["steps"] == 10


@pytest.mark.skipif("ASAN_OPTIONS" not in os.environ, reason="needs scripts/test.sh --sanitize")
def test_no_memory_leaks(buran):
    """Telling MPI's leaks from ours takes whole stacks, which are too slow for every test."""
    env = {"ASAN_OPTIONS": "detect_leaks=1:fast_unwind_on_malloc=0",
           "LSAN_OPTIONS": f"suppressions='{Path(__file__).with_name('mpi_leaks.supp')}'"}
    buran.run(STIRRED, "--max-steps", 2, out="out", status=75, env=env)
    buran.run(STIRRED, "--resume", out="out", set={"time.end": 0.5}, env=env)
    buran.run(STIRRED, "--resume", out="out", set={"n": 9}, status=2, env=env)
    buran.verify(WARMING, env=env)
    buran.check(STIRRED, env=env)
