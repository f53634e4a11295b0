"""`buran examples` lists the cases that come with the program, and copies one out."""

import os
import shutil

import pytest
import yaml
from conftest import BINARY, ROOT

pytestmark = pytest.mark.quick

CASES = sorted((ROOT / "inputs").glob("*.yaml")) + sorted((ROOT / "inputs/long").glob("*.yaml"))


def load(path):
    return yaml.load(path.read_text("utf-8"), yaml.CBaseLoader)


def named_files(node):
    if isinstance(node, dict):
        for key, value in node.items():
            yield from [value] if key == "file" else named_files(value)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_list_has_every_case_with_its_title(buran):
    table = buran.command("examples").stdout.split("\n\n")[0]
    assert dict(line.split(maxsplit=1) for line in table.splitlines()) == {
        str(case.relative_to(ROOT / "inputs").with_suffix("")): load(case)["title"]
        for case in CASES}


def test_all_the_examples_can_be_copied_to_one_folder(buran):
    expected = set()
    for case in CASES:
        buran.command("examples", case.stem)
        assert (buran.folder / case.name).read_bytes().endswith(case.read_bytes())
        for name in named_files(load(case)):
            assert (buran.folder / name).read_bytes() == (case.parent / name).read_bytes()
            expected.add(name)
    assert {name.split(".")[-1] for name in expected} >= {"csv", "stl", "asc"}
    assert set(os.listdir(buran.folder)) == expected | {case.name for case in CASES}


@pytest.mark.parametrize("name, ranks", [("Sea_Bed.yaml", 2), ("long/composite_fine", 1)])
def test_a_copy_is_read_where_it_lands(buran, name, ranks):
    assert buran.command("examples", name, "new/my cases", ranks=ranks).stdout.count("Wrote") == 2
    case, = (buran.folder / "new/my cases").glob("*.yaml")
    assert "Grid:" in buran.check(case, set={"n": 16}).stdout


@pytest.mark.parametrize("mine", ["sphere_from_stl.yaml", "sphere.stl"])
def test_nothing_is_replaced_unless_asked(buran, mine):
    (buran.folder / mine).write_text("my work")
    assert f"{mine}: the file exists" in buran.command("examples", "sphere_from_stl",
                                                       status=2).stderr
    assert contents(buran.folder) == {mine: b"my work"}
    assert buran.command("examples", "sphere_from_stl", "--overwrite", "--quiet").stdout == ""
    assert (buran.folder / mine).read_bytes().endswith((ROOT / "inputs" / mine).read_bytes())


def test_a_data_file_that_is_the_same_is_not_in_the_way(buran):
    shutil.copy(ROOT / "inputs/sphere.stl", buran.folder)
    buran.command("examples", "sphere_from_stl")
    assert (buran.folder / "sphere_from_stl.yaml").is_file()


@pytest.mark.parametrize("arguments, words", [
    ("lid_cavty", "did you mean 'lid_cavity'?"),
    ("qqq", "see the list"),
    ("channel notes", "not a folder"),
    ("channel one two", "copies one case"),
    ("channel --out there", "--out: examples does not take it"),
])
def test_a_mistake_writes_nothing(buran, arguments, words):
    (buran.folder / "notes").write_text("mine")
    assert words in buran.command("examples", *arguments.split(), status=2).stderr
    assert contents(buran.folder) == {"notes": b"mine"}


def test_it_works_through_a_link_and_where_mpi_cannot_start(buran):
    link = buran.folder / "buran"
    link.symlink_to(BINARY)
    buran.command("examples", "channel", program=link, env={"OMPI_MCA_pml": "absent"})
    assert (buran.folder / "channel.yaml").is_file()
