"""The JSON Schema, the reader and the case reference know the same keys and keywords.

A new key goes into all three, and into every_key.yaml."""

import itertools
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from urllib.parse import unquote

import h5py
import pytest
import vocabulary
from conftest import BINARY, MPI_ENVIRONMENT, ROOT, TIMEOUT
from jsonschema import Draft7Validator
from vocabulary import JUNK, SCHEMA, entries, load_cases, variants

CASES = load_cases(Path(__file__).with_name("every_key.yaml").read_text("utf-8"))
ENTRIES = vocabulary.distinct_entries(CASES, type)
VALIDATOR = Draft7Validator(SCHEMA)

SHAPES = """\
x,y,z,radius,x_min,x_max,y_min,y_max,z_min,z_max,from_x,from_y,from_z,to_x,to_y,to_z
0,0,0.5,1,0,1,0,1,0,1,0,0,0,1,1,1
1,0,0.5,1,1,2,0,1,0,1,0,0,0,1,1,1
0,1,0.5,1,2,3,0,1,0,1,0,0,0,1,1,1
1,1,0.5,1,3,4,0,1,0,1,0,0,0,1,1,1
"""


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """A function that gives the reader's error for a case, or "" if there is none."""
    folder = tmp_path_factory.mktemp("schema")
    (folder / "shapes.csv").write_text(SHAPES)
    shutil.copy(ROOT / "inputs/platform_base.stl", folder / "part.stl")
    with h5py.File(folder / "map.h5", "w") as file:
        file["material"] = [[[0, 1]]]
    numbers = itertools.count()
    with subprocess.Popen([BINARY.parent / "tests/read_cases"], text=True, bufsize=1,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          env={**os.environ, **MPI_ENVIRONMENT, "OMP_NUM_THREADS": "1"}) as reader:
        def ask(case):
            # A file that is written over would be flushed to the disk each time.
            path = folder / f"{next(numbers)}.yaml"
            path.write_text(json.dumps(case))
            print(path, file=reader.stdin)
            answer = reader.stdout.readline()
            assert answer, f"the reader died on {path}"
            path.unlink()
            return answer.strip()

        yield ask
        reader.communicate(timeout=TIMEOUT)


def complaints(case):
    return [f"{list(error.path)}: {error.message[:200]}" for error in VALIDATOR.iter_errors(case)]


def schema_accepts(case, place):
    """Judges the section of that place alone, which is faster."""
    section = place.split(".")[0]
    part = {**SCHEMA["properties"][section], "definitions": SCHEMA["definitions"]}
    return Draft7Validator(part).is_valid(case[section])


def test_the_schema_is_sound_and_describes_every_key():
    Draft7Validator.check_schema(SCHEMA)
    assert [f"{place}.{key}" for place, part in vocabulary.schema_parts()
            for key, value in part.get("properties", {}).items()
            if not value.get("description")] == []


def test_a_case_without_scalars_has_every_key_of_a_boundary():
    entry = SCHEMA["else"]["properties"]["boundaries"]["additionalProperties"]
    assert entry["propertyNames"]["enum"] == list(SCHEMA["definitions"]["boundary"]["properties"])


def test_the_case_reference_agrees_with_the_schema():
    assert vocabulary.of_reference() == vocabulary.of_schema()


def test_the_cases_are_good_and_use_every_key(read):
    for case in CASES:
        assert (read(case), complaints(case)) == ("", [])
    used = {place for case in CASES for _, _, place in entries(case)}
    assert {place for place, _ in vocabulary.schema_parts() if place} == used


def test_the_reader_agrees_with_the_schema(read):
    sources = "".join(path.read_text("utf-8") for path in (ROOT / "src/case").rglob("*.c"))
    unlisted = set(re.findall(r'is_keyword\([^"]*"(\w+)"\)', sources))
    expected = vocabulary.of_schema()
    known = expected | vocabulary.of_reference()

    def candidates(place):
        return unlisted | {term.split(": ")[1] for term in known if term.startswith(place + ": ")}

    # The reader lists these, which other sections take, and then says why it refuses them.
    refused = {"flow.turbulence.initial.field"} | {
        f"{place}.convection: {scheme}" for place in ("flow", "flow.turbulence")
        for scheme in ("z_minmod", "z_superbee", "z_van_leer", "z_root", "cabaret", "bicompact")}
    assert vocabulary.of_reader(read, CASES, candidates) == expected | refused


def test_the_schema_takes_every_form_of_value_that_the_reader_does(read):
    forms = [None, [], True, -1, 0, 0.5, "2/2", *(["2/2"] * n for n in (1, 2, 3))]
    assert [(place, form) for case, parent, key, place in ENTRIES
            for form, changed in variants(case, parent, key, forms)
            if not read(changed) and not schema_accepts(changed, place)] == []


def test_the_schema_requires_no_key_that_the_reader_does_not(read):
    for case, parent, key, place in ENTRIES:
        whole = dict(parent)
        del parent[key]
        agreed = read(case) or (schema_accepts(case, place) if "." in place
                                else VALIDATOR.is_valid(case))
        parent.clear()
        parent.update(whole)
        assert agreed, place


def test_neither_passes_over_a_value_or_an_unknown_key(read):
    for case, parent, key, place in ENTRIES:
        wrong = [[[[JUNK]]]]
        if isinstance(parent[key], dict):
            wrong.append({**parent[key], JUNK: [[[JUNK]]]})
        for value, changed in variants(case, parent, key, wrong):
            assert read(changed) and not schema_accepts(changed, place), (place, value)


def test_the_project_s_cases_are_valid():
    paths = [path for folder in ("inputs", "benchmarks/cases", "examples")
             for path in (ROOT / folder).rglob("*.yaml") if ".out" not in str(path.parent)]
    assert len(paths) > 60
    assert [(path.name, complaint) for path in paths
            for complaint in complaints(*load_cases(path.read_text("utf-8")))] == []


def test_the_manual_s_cases_and_sections_are_valid():
    least = {"grid": {"x": {"to": 1, "cells": 1}}, "time": "steady", "scalars": None}
    blocks = [(page.name, *load_cases(block))
              for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
              for block in re.findall(r"^```yaml\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)]
    cases = [(name, block) for name, block in blocks if set(block) & set(SCHEMA["properties"])]
    assert len(cases) > 20
    assert [(name, complaint) for name, case in cases
            for complaint in complaints({**least, **case})] == []


@pytest.mark.parametrize("mistake", [
    "grids: {}",
    "grid: {x: {to: 1, cels: 4}}",
    "grid: {x: {to: 1, cells: 4.5}}",
    "grid: {x: [0, 1]}",
    "materials: {conductivity: 1}",
    "materials: {steel: {conductivity: 1, density: -1}}",
    "regions: {ball: {material: none}}",
    "regions: {ball: {sphere: {centre: [0], radius: 1}}}",
    "heat: {convection: vanleer}",
    "boundaries: {x_min: {temperature: 1}}",
    "boundaries: {x_min: {T: {flx: 1}}}",
    "time: stedy",
    "time: 10",
    "time: {step: 1}",
    "time: {end: 1, step: 1, cfl: 1}",
    "monitors: {peak: {min: T, max: T}}",
    "output: {precision: half}",
])
def test_a_plain_mistake_is_caught_by_both(read, mistake):
    good, = load_cases("{grid: {x: {to: 1, cells: 4}}, materials: {steel: {conductivity: 1}}, "
                       "heat: {}, time: steady}")
    assert not read(good) and not complaints(good)
    bad = {**good, **load_cases(mistake)[0]}
    assert read(bad) and complaints(bad)


def test_a_copied_example_names_the_schema(buran):
    buran.command("examples", "channel")
    line = (buran.folder / "channel.yaml").read_text("utf-8").splitlines()[0]
    path = re.fullmatch(r"# yaml-language-server: \$schema=file://(\S+)", line)[1]
    assert json.loads(Path(unquote(path)).read_text("utf-8")) == SCHEMA
