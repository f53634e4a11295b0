"""The Markdown pages lead somewhere: their links, their anchors and the files that they name."""

import re

import pytest
from conftest import ROOT

FOLDERS = ("benchmarks", "cmake", "docs", "examples", "include", "inputs", "packaging", "python",
           "scripts", "slurm", "src", "tests")
FILES = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*")
         if not re.search(r"(\.out|__pycache__|/build)/", str(path.relative_to(ROOT)))]
PAGES = [ROOT / "README.md", *(path for path in FILES if path.suffix == ".md")]


def prose(page):
    return re.sub(r"^ *```.*?^ *```", "", page.read_text("utf-8"), flags=re.MULTILINE | re.DOTALL)


def anchors(page):
    """Of the headings, as GitHub spells them."""
    headings = re.findall(r"^#+ (.*)$", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def links(page):
    """The file and the anchor of each relative link."""
    found = re.findall(r"\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)", re.sub("`[^`]*`", "", prose(page)))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


def test_links_and_anchors_resolve():
    broken = [f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
              for page in PAGES for target, anchor in links(page)
              if not target.exists() or anchor and anchors(target).count(anchor) != 1]
    assert not broken, "\n".join(broken)


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    pages = {page for page in PAGES if index.parent in page.parents} - {index}
    assert pages - {target for target, _ in links(index)} == set()


def test_every_picture_is_shown():
    shown = {target for page in PAGES for target, _ in links(page)}
    assert set((ROOT / "docs" / "images").iterdir()) - shown == set()


def named_files(page):
    """Paths from the root of the tree, and source files by the end of their path."""
    text = page.read_text("utf-8")
    paths = re.findall(rf"(?<![\w/.-])(?:{'|'.join(FOLDERS)})/[\w/.-]*\w(?![\w/.-]*[*{{])", text)
    sources = re.findall(r"`([\w/]+\.(?:c|h|py))`", text)
    return {name for name in paths + sources if ".out" not in name and not re.search("[A-Z]", name)}


def test_the_files_that_pages_name_exist():
    known = "".join(f"/{path.relative_to(ROOT)}\n" for path in FILES)
    missing = [f"{page.relative_to(ROOT)}: {name}"
               for page in PAGES for name in named_files(page) if f"/{name}\n" not in known]
    assert not missing, "\n".join(missing)


@pytest.mark.parametrize("suffix", [".c", ".h", ".py", ".sh", ".yaml"])
def test_the_pages_that_sources_name_exist(suffix):
    missing = [f"{path.relative_to(ROOT)}: {name}" for path in FILES if path.suffix == suffix
               for name in re.findall(r"docs/[\w/-]+\.md", path.read_text("utf-8", "replace"))
               if not (ROOT / name).is_file()]
    assert not missing, "\n".join(missing)
