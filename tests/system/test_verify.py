"""`buran verify`: its verdicts, and where it puts results."""

import subprocess
import sys
import textwrap

import pytest
from run_cases import CAVITY, STIRRED, WARMING, contents

pytestmark = pytest.mark.quick


def test_a_met_expectation_is_tabulated_and_can_be_repeated(buran):
    for ranks in (1, 2):
        report = buran.command("verify", buran.case(WARMING), ranks=ranks).stdout
        row = next(line.split() for line in report.splitlines() if "heat balance" in line)
        assert row[:3] == ["mean", "1", "1"] and "ok" in row
        assert "1 of 1 expectation met" in report
    assert (buran.folder / "case.out" / "summary.json").exists()


def test_a_miss_exits_with_1(buran):
    assert "MISSED" in buran.verify(WARMING, set={"heat.source": 1.00001}, status=1).stdout
    undefined = {"monitors.mean": "{crossing: T + 1, over: {y: 0.5}}"}
    quiet = buran.verify(WARMING, "--quiet", set=undefined, status=1)
    assert quiet.stdout == "" and "expect.mean: missed" in quiet.stderr


def test_a_run_that_does_not_converge_cannot_pass(buran):
    buran.verify(CAVITY, status=3, set={"solver.max_iterations": 2,
                                        "expect.probe": "{value: 0, within: 10}"})


def test_nothing_to_judge_is_an_error(buran):
    assert "nothing to verify" in buran.verify(STIRRED, status=2).stderr


def test_the_results_of_a_run_are_left_alone(buran):
    case = buran.case(WARMING)
    buran.command("run", case, "--set", "n=5")
    before = contents(buran.folder / "case.out")
    for _ in range(2):
        assert "case.verify.out" in buran.command("verify", case).stdout
    buran.verify(case, out="case.out", status=2)
    assert contents(buran.folder / "case.out") == before


def test_folders_are_searched_and_every_case_is_tried(buran):
    missing = WARMING.replace("value: 1", "value: 2")
    for name, text in {"a.yaml": missing, "deep/a.yml": WARMING, "none.yaml": STIRRED}.items():
        path = buran.folder / "cases" / name
        path.parent.mkdir(exist_ok=True)
        path.write_text(textwrap.dedent(text))
    for _ in range(2):
        result = buran.command("verify", "cases", "--out", "cases/results", status=1)
        assert "1 of 2 expectations met" in result.stdout and "none.yaml" in result.stderr
    assert sorted(path.name for path in (buran.folder / "cases/results").iterdir()) == [
        "a.2.out", "a.out"]

    (buran.folder / "cases" / "bad.yaml").write_text("gird: {}")
    assert "1 case gave no answer" in buran.command("verify", "cases", status=2).stdout


def test_the_verdicts_make_the_table_of_a_page(buran, inputs):
    buran.verify(WARMING, set={"heat.source": 1.25}, out="all/case.out", status=1)
    page = buran.folder / "page.md"
    marks = "<!-- scripts/verify.sh writes from here -->\nstale\n<!-- to here -->\n"
    page.write_text(f"before\n{marks}after\n")
    subprocess.run([sys.executable, inputs.parent / "scripts/verification_table.py",
                    buran.folder / "all", page], check=True)
    text = page.read_text()
    assert text.startswith("before") and text.endswith("after\n") and "stale" not in text
    assert "0 of 1 expectations are met" in text
    assert "| `mean` | 1 | heat balance | 1.25 | **25%, missed** |" in text

    buran.run(WARMING, "--overwrite", out="all/case.out")
    assert not (buran.folder / "all/case.out/verification.json").exists()
