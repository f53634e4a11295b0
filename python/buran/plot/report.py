"""Puts the sections of a report together."""

from __future__ import annotations

import time
from pathlib import Path

from ..startup import Failure
from .choices import Choices
from .convergence import convergence_section, level_to_draw
from .fields import field_sections
from .histories import monitor_pictures, profile_section, residual_section
from .overview import balance_tables, facts, monitor_tables
from .page import Listing, Note, Page, Section
from .run import Run, read_json, status_of
from .snapshots import find_series
from .style import apply_style

CAUTIONS = {
    "in progress": "The run had not ended when this was drawn: it was still going, or was killed. "
                   "Run buran-plot again for later results.",
    "interrupted": "The run left no summary, so these results may be incomplete.",
    "paused": "The run is paused; continue it with --resume.",
    "diverged": "The run diverged. These pictures show where, and are not a solution.",
    "not converged": "The run did not converge, so these are not the final values."}


def open_run(folder: Path, name: str) -> Run:
    if not folder.is_dir():
        raise Failure(f"{folder}: {'not a' if folder.exists() else 'no such'} folder; name the "
                      "result folder of a run, such as lid_cavity.out")
    run = Run(folder, name)
    if not (run.summary or run.case or run.monitors or find_series(folder)):
        inner = sorted(path.parent for path in folder.glob("*/monitors.csv"))
        raise Failure(f"{folder}: it holds no results; name the result folder of a run"
                      + (f", such as {inner[0]}" if inner else ""))
    return run


def run_sections(run: Run, choices: Choices, faults: list[str]) -> list[Section]:
    drawn = [
        *field_sections(run, choices, faults),
        profile_section(run, choices.references),
        Section("Monitors", [*monitor_pictures(run, choices.references)]),
        residual_section(run),
        Section("Case", [Listing("The case as it was run", run.case_text)] if run.case else [])]
    choices.references.check_all_used()
    cautions = filter(None, dict.fromkeys((CAUTIONS.get(run.status), *faults)))
    return [Section("Summary", [*(Note(text, "warning") for text in cautions), facts(run),
                                *monitor_tables(run), *balance_tables(run)]), *drawn]


def compose(folder: Path, choices: Choices, faults: list[str]) -> Page:
    """Files that could not be read are noted in `faults`."""
    apply_style()
    level = level_to_draw(folder)
    name = folder.resolve().name
    run = open_run(level or folder, name)
    sections, status = run_sections(run, choices, faults), run.status
    if level:
        study = read_json(folder / "convergence.json")
        sections.insert(0, convergence_section(study, run))
        status = status_of(folder, study)
    byline = [name, time.strftime("drawn %Y-%m-%d %H:%M:%S %Z"),
              str(run.summary.get("build", ""))]
    return Page(run.title, status, " · ".join(filter(None, byline)), sections)
