"""Each man page lists what --help lists, and nothing more."""

import re
import subprocess
import sys

import pytest

from conftest import ROOT, TIMEOUT


def entries(section, program="buran"):
    """The tag of each entry in a section, as it is printed."""
    page = (ROOT / "docs" / f"{program}.1").read_text("utf-8")
    body = page.split(f"\n.SH {section}\n")[1].split("\n.SH ")[0]
    tags = re.findall(r"^\.TP\n\.BI? (.*)$", body, re.MULTILINE)
    return {" ".join(tag.replace("\\-", "-").replace('"', "").split()) for tag in tags}


def test_the_man_page_follows_the_help(buran):
    text = buran.command("--help").stdout
    commands = re.findall(r"^  buran (\w+) \[OPTIONS\] (.*)$", text, re.MULTILINE)
    assert entries("COMMANDS") == {" ".join(command) for command in commands}

    for name, _ in commands:
        text += buran.command(name, "--help").stdout
    options = re.findall(r"^  (--[a-z-]+(?: [A-Z]\S*)?) ", text, re.MULTILINE)
    assert entries("OPTIONS") == set(options)

    statuses = text.split("Exit status:")[1].split(".")[0]
    assert entries("EXIT STATUS") == set(re.findall(r"\d+", statuses))


@pytest.mark.parametrize("program", ["buran-plot", "buran-scale"])
def test_the_man_page_of_a_tool_follows_its_help(program):
    text = subprocess.check_output([sys.executable, ROOT / "python/bin" / program, "--help"],
                                   text=True, timeout=TIMEOUT)
    options = re.findall(r"^  (?:-h, )?(--[a-z-]+(?: [A-Z{]\S*)?)", text, re.MULTILINE)
    assert entries("OPTIONS", program) == set(options)
