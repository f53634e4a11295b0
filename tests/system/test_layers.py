"""The source keeps to the layers that docs/architecture.md lists."""

import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SOURCES = {path.relative_to(ROOT / "src"): path.read_text("utf-8")
           for path in (ROOT / "src").rglob("*.[ch]")}


def depths(heading):
    """The row of each folder in the table whose first heading is given."""
    text = (ROOT / "docs/architecture.md").read_text("utf-8")
    rows = text.split(f"| {heading} |")[1].split("\n\n")[0].splitlines()[2:]
    return {folder: depth for depth, row in enumerate(rows)
            for folder in re.findall(r"`(.+?)/`", row.split("|")[1])}


def test_a_folder_includes_only_those_below_it():
    outer, inner = depths("Folder"), depths("In `physics/`")

    def depth(path):
        top, *folders, _ = path.parts
        return outer[top], inner[folders[0] if folders else "."] if top == "physics" else 0

    includes = [(path, Path(name)) for path, text in SOURCES.items()
                for name in re.findall(r'#include "(.+)"', text) if Path(name) in SOURCES]
    assert len(includes) > len(SOURCES)
    assert [pair for pair in includes if depth(pair[1]) < depth(pair[0])] == []


def test_only_the_grid_files_and_start_up_call_mpi():
    callers = {str(path) if path.parts[0] == "cli" else path.parts[0]
               for path, text in SOURCES.items() if re.search(r"\bMPI_[A-Z][a-z_]+\(", text)}
    assert callers == {"grid", "io", "api", "cli/startup.c"}
