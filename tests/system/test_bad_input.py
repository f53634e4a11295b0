"""Bad input gets one clear message and status 2, and files as people save them are read."""

import re

import pytest

CASE = """\
title: Rod at 20 °C   # déjà vu
parameters: {n: 16}
tables:
  air: {file: air.csv, x: hour, y: temperature}
grid:
  x: {from: 0, to: 1, cells: n}
materials:
  steel: {conductivity: 2}
heat: {}
boundaries:
  x_min: {T: -4}
  x_max: {T: air(1.5)}
time: steady
monitors:
  middle: {value: T, at: [0.5]}
"""
TABLE = "hour,temperature\n0,-1.5\n1,2.5\n2,5.5\n"
MIDDLE = 0  # halfway between -4 and air(1.5) = 4


@pytest.fixture
def save(tmp_path):
    def write(case=CASE, table=TABLE, encoding="utf-8"):
        folder = tmp_path / "my cases"
        folder.mkdir(exist_ok=True)
        (folder / "air.csv").write_bytes(table.encode(encoding))
        (folder / "rod.yaml").write_bytes(case.encode(encoding))
        return folder / "rod.yaml"

    return write


@pytest.mark.parametrize("old, new, place, words", [
    ("cells: n", "cels: n", "6:23: grid.x.cels", "did you mean 'cells'?"),
    ("to: 1,", "to: 10 mm,", "6:20: grid.x.to", "without units"),
    ("to: 1,", "to: 0,5,", "6:22: grid.x.5", "decimal comma"),
    ("T: -4", "T: max(1, 2)", "11:14: boundaries.x_min.T", "quotes"),
    ("conductivity: 2", "conductivity: -2", "8:25: materials.steel.conductivity", "positive"),
    ("air(1.5)", "air(3)", "12:14: boundaries.x_max.T", "outside its range of 0 to 2"),
    ("[0.5]", "[1.5]", "15:27: monitors.middle.at[0]", "outside the domain"),
    ("heat: {}", "regions: {a: {}}\nheat: {}", "9:14: regions.a", "no shape"),
    ("  steel", "\tsteel", "8:1", "tab"),
])
def test_a_mistake_is_placed_and_nothing_is_written(buran, save, old, new, place, words):
    result = buran.run(save(CASE.replace(old, new)), status=2)
    assert re.fullmatch(rf".*rod\.yaml:{re.escape(place)}: .+; .+\n", result.stderr)
    assert words in result.stderr
    assert not result.out.exists()


def test_a_bad_table_is_reported_once_on_several_ranks(buran, save):
    result = buran.run(save(table=TABLE + "1.5,0\n"), ranks=3, status=2)
    assert result.stderr.count("air.csv:5:1: tables.air: the table is not sorted") == 1


def test_a_missing_case_is_reported_once_on_several_ranks(buran, tmp_path):
    result = buran.run(tmp_path / "absent.yaml", ranks=2, status=2)
    assert result.stderr.count("No such file") == 1


def test_earlier_results_survive_a_bad_case(buran, save):
    out = buran.run(save(), out="kept").out
    before = {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}
    for option in ("--overwrite", "--resume"):
        buran.run(save(), option, set={"n": "-1"}, out="kept", status=2)
    assert before == {path: path.read_bytes() for path in out.rglob("*") if path.is_file()}


def test_a_table_that_runs_out_during_a_run_is_named(buran, save):
    late = {"time": "{end: 3, step: 0.5}", "boundaries.x_max.T": "air(t)"}
    result = buran.run(save(), set=late, status=None)
    assert result.status in (2, 3)
    assert "'air'" in result.stderr and "0 to 2" in result.stderr


ALIASES = "a0: &a0 [x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))


@pytest.mark.parametrize("case, words", [
    (CASE + "#" * 2**20, "larger than the limit"),
    ("title: " + "[" * 100_000, "nesting"),
    (ALIASES, "aliases"),
    (CASE.replace("-4", "1+" * 5000 + "1"), "longer than the limit"),
    ("PK\x03\x04", "text file"),
], ids=["size", "nesting", "aliases", "formula", "binary"])
def test_limits_are_enforced(buran, save, case, words):
    assert words in buran.check(save(case), status=2).stderr


@pytest.mark.parametrize("case, table, encoding", [
    (CASE.replace("\n", "\r\n"), TABLE.replace("\n", "\r\n"), "utf-8-sig"),
    (CASE, TABLE.replace(",", "\t"), "utf-16"),
    (CASE, "Météo\n\n" + TABLE.replace(",", ";").replace(".", ",") + ";\n", "cp1252"),
    (CASE.replace("-", "\u2212").replace(" ", "\u00a0"), TABLE.replace("-", "\u2212"), "utf-8"),
    (CASE.replace("grid", "GRID").replace("steady", "Steady").replace("-4", "-40d-1")
     .replace("\ntime", "\n\t\ntime"), TABLE.upper(), "utf-8"),
], ids=["windows", "utf16", "spreadsheet", "typographic", "typed"])
def test_files_as_people_save_them(buran, save, case, table, encoding):
    result = buran.run(save(case, table, encoding))
    assert result.monitors["middle"] == pytest.approx(MIDDLE, abs=1e-7)


def test_the_saved_case_runs_again_from_the_result_folder(buran, save):
    first = buran.run(save(), set={"n": 24})
    again = buran.run(first.out / "case.yaml")
    assert (again.summary["cells"], again.checksum) == (24, first.checksum)
