"""Rewrites the table of a page from the results of `buran verify`.

Usage: verification_table.py RESULTS PAGE
"""

import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

BEGIN = "<!-- scripts/verify.sh writes from here -->\n"
END = "<!-- to here -->\n"
HEADINGS = ("Case, cells", "Quantity", "Reference", "Source", "buran", "Error", "Allowed")


def deviation(amount: float, reference: float) -> str:
    """As a percentage of the reference, unless that is zero."""
    if reference == 0:
        return f"{amount:.2g}"
    rounded = float(f"{100 * amount / abs(reference):.2g}")
    return f"{rounded:g}%"


def cells_of_verdict(name: str, verdict: dict[str, Any]) -> list[str]:
    value, reference = verdict["value"], verdict["reference"]
    error = "undefined" if value is None else deviation(value - reference, reference)
    return [f"`{name}`", f"{reference:.7g}", verdict["source"].replace("|", r"\|"),
            "undefined" if value is None else f"{value:.7g}",
            error if verdict["verdict"] == "ok" else f"**{error}, missed**",
            deviation(verdict["within"], reference)]


def rows_of_case(folder: Path, page: Path) -> Iterator[list[str]]:
    verdicts = json.loads((folder / "verification.json").read_text(encoding="utf-8"))
    cells = json.loads((folder / "summary.json").read_text(encoding="utf-8"))["cells"]
    case = Path(verdicts["case"])
    if not case.exists():  # results that a renamed case left behind
        return
    label = f"[{case.stem}]({os.path.relpath(case, page.parent)}), {cells:,}"
    for name, verdict in verdicts["monitors"].items():
        yield [label, *cells_of_verdict(name, verdict)]
        label = ""


def table(results: Path, page: Path) -> str:
    folders = sorted(path.parent for path in results.glob("*/verification.json"))
    rows = [row for folder in folders for row in rows_of_case(folder, page)]
    cases = sum(bool(row[0]) for row in rows)
    met = sum(not row[HEADINGS.index("Error")].startswith("**") for row in rows)
    lines = ["| " + " | ".join(row) + " |" for row in (HEADINGS, *rows)]
    lines.insert(1, "|---" * len(HEADINGS) + "|")
    return "\n".join([f"\n{met} of {len(rows)} expectations are met, in {cases} cases.\n",
                      *lines, "\n"])


def main(results: Path, page: Path) -> None:
    before, _, rest = page.read_text(encoding="utf-8").partition(BEGIN)
    _, marked, after = rest.partition(END)
    if not marked:
        sys.exit(f"{page}: no place for the table; add the lines\n{BEGIN}{END}")
    page.write_text(before + BEGIN + table(results, page) + END + after, encoding="utf-8")
    print(f"The table is in {page}")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), Path(sys.argv[2]))
