"""A user's text stays text in every result, and shapes and sweeps may be saved in any form."""

import csv
import subprocess
import xml.etree.ElementTree as ElementTree

import h5py
import pytest
from conftest import ROOT

TITLE = 'a "b", <c> & \\ \x1b[2J\n=1+1'
CASE = r"""
title: "a \"b\", <c> & \\ \e[2J\n=1+1"
parameters: {λ: 2, Т0: 3}
tables: {ветер: {file: данные\Ветер 1.csv, x: час, y: скорость}}
grid: {x: {from: 0, to: 1, cells: 8}, y: {from: 0, to: 1, cells: 4}}
materials: {Stahl: {conductivity: λ}, медь: {conductivity: 2×λ}}
regions: {вставка: {material: медь, box: {x: [0.5, 1]}}}
heat: {initial: Т0}
scalars: {соль: {initial: ветер(1), diffusivity: 1d−2}}
boundaries: {x_min: {T: 0}}
time: {end: 0.4, step: 0.1}
monitors:
  запас: {integral: соль}
  温度 <a> & 'b': {mean: dсоль_dx, over: вставка}
profiles: {ось у: {from: [0, 0.5], to: [1, 0.5], points: 3}}
output: {derived: {θ (K): T/Т0}, slices: {срез: {plane: {x: 0.5}}}}
"""


@pytest.fixture
def case(tmp_path):
    folder = tmp_path / "мои\u00a0задачи\u3000#1: 'a'"
    (folder / "данные").mkdir(parents=True)
    (folder / "данные" / "ветер 1.csv").write_bytes(
        "Сводка погоды\r\nчас;скорость\r\nч;м/с\r\n2;3,5\r\n0;1,5\r\n".encode("cp1251"))
    (folder / "стена.yaml").write_bytes(CASE.replace("\n", "\r").encode("utf-16-be"))
    return folder / "стена.yaml"


def headings(path):
    with open(path, encoding="utf-8", newline="") as file:
        return next(csv.reader(file))


def test_names_reach_the_results_and_the_stored_case_gives_the_same_bits(buran, case):
    whole = buran.run(case, out="весь итог")
    assert whole.summary["title"] == TITLE and "\x1b" not in whole.stdout
    assert whole.monitors["запас"] == pytest.approx(2.5, rel=1e-12)
    assert "\n  запас" + " " * 11 + " 2.5\n" in whole.stdout  # the other name takes 14 columns
    assert headings(whole.out / "monitors.csv")[2:] == ["запас", "温度 <a> & 'b'"]
    assert headings(whole.out / "profiles" / "ось у.csv") == ["x", "y", "T", "соль", "θ (K)"]
    for series in (whole.out / "fields.xdmf", whole.out / "slices" / "срез" / "срез.xdmf"):
        items = {item.get("Name"): item[0].text
                 for item in ElementTree.parse(series).iter("Attribute")}
        for name in ("соль", "θ (K)"):
            file, dataset = items[name].split(":")
            with h5py.File(series.parent / file) as fields:
                assert fields[dataset].size > 0

    paused = buran.run(case, "--max-steps", 2, out="часть", status=75)
    resumed = buran.run(paused.out / "case.yaml", "--resume", out="часть")
    assert resumed.checksum == whole.checksum and "->" not in resumed.stdout + resumed.stderr
    assert buran.run(whole.out / "case.yaml", out="снова").checksum == whole.checksum


def test_a_text_stl_may_be_utf16_with_fortran_numbers(buran, tmp_path):
    corners = ["−1.0D-01 0 0", "1 0 0", "0 1 0", "0\u00a00 1d0"]
    facets = "".join(
        "facet normal 0 0 0\nouter loop\n" + "".join(f"vertex {corners[c]}\n" for c in facet)
        + "endloop\nendfacet\n" for facet in [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)])
    (tmp_path / "part.stl").write_text(f"solid деталь\n{facets}endsolid\n", encoding="utf-16")
    axes = ", ".join(f"{axis}: {{from: -1, to: 2, cells: 6}}" for axis in "xyz")
    (tmp_path / "part.yaml").write_text(
        f"grid: {{{axes}}}\nmaterials: {{a: {{conductivity: 1}}}}\nheat:\ntime: {{end: 1}}\n"
        "regions: {part: {material: none, stl: {file: part.stl}}}\n")
    assert "x: -0.1 to 1  y: 0 to 1  z: 0 to 1" in buran.check(tmp_path / "part.yaml").stdout


LIST = "# débit\nRe=100\n\nRe=400\u00a0title=‘a #1’  # it's fine\n\u200b\n“time={end: 5}”\tn=a#b"


@pytest.mark.parametrize("saved", [
    LIST.replace("\n", "\r\n").encode("utf-8-sig"), LIST.replace("\n", "\r").encode(),
    LIST.encode().replace("é".encode(), b"\xe9"),
    *(LIST.encode(name) for name in ("utf-16", "utf-16-be", "utf-32", "utf-32-be")),
], ids=["windows", "cr", "legacy", "utf16", "utf16be", "utf32", "utf32be"])
def test_the_list_of_a_sweep(tmp_path, saved):
    (tmp_path / "list").write_bytes(saved)
    script = ('source "$1"; mapfile -t lines < <(list_lines "$2"); '
              'for line in "${lines[@]}"; do list_settings "$line"; echo; done')
    printed = subprocess.run(["bash", "-c", script, "", ROOT / "slurm/run_list.sh", "list"],
                             cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert printed == ("--set=Re=100\n\n--set=Re=400\n--set=title=a #1\n\n"
                       "--set=time={end: 5}\n--set=n=a#b\n\n")
