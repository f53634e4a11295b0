"""The parts of a report, and their HTML. All text is escaped here, and only here."""

from __future__ import annotations

import base64
import hashlib
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Union

CSS_PIXELS_AN_INCH = 96


def image(data: bytes, kind: str, description: str, inches: float, extra: str = "") -> str:
    return (f'<img alt="{escape(description)}" width="{round(inches * CSS_PIXELS_AN_INCH)}"{extra} '
            f'src="data:image/{kind};base64,{base64.b64encode(data).decode()}">')


@dataclass(frozen=True)
class Picture:
    name: str
    description: str
    png: bytes
    inches: float
    caption: str = ""

    def html(self) -> str:
        return (f"<figure>{image(self.png, 'png', self.description, self.inches)}"
                f"<figcaption>{escape(self.caption)}</figcaption></figure>")


@dataclass(frozen=True)
class Film:
    label: str
    frames: list[bytes]
    inches: float

    def html(self, shown: bool) -> str:
        frames = (image(frame, "jpeg", f"{self.label}, frame {n + 1}", self.inches,
                        "" if shown and n == 0 else " hidden")
                  for n, frame in enumerate(self.frames))
        return '<div class="film">' + "\n".join(frames) + "</div>"


@dataclass(frozen=True)
class Player:
    films: list[Film]
    caption: str

    def html(self) -> str:
        options = "".join(f"<option>{escape(film.label)}</option>" for film in self.films)
        films = "\n".join(film.html(n == 0) for n, film in enumerate(self.films))
        return (f'<figure class="player">{films}<div class="controls">'
                f'<button type="button">Play</button><select aria-label="Field">{options}</select>'
                '<input type="range" min="0" value="0" aria-label="Frame"><output></output></div>'
                f"<figcaption>{escape(self.caption)}</figcaption></figure>")


@dataclass(frozen=True)
class Note:
    text: str
    kind: str = "note"

    def html(self) -> str:
        return f'<p class="row {self.kind}">{escape(self.text)}</p>'


@dataclass(frozen=True)
class Listing:
    label: str
    text: str

    def html(self) -> str:
        return (f'<details class="row"><summary>{escape(self.label)}</summary>'
                f"<pre>{escape(self.text)}</pre></details>")


@dataclass(frozen=True)
class Facts:
    entries: dict[str, str]

    def html(self) -> str:
        return '<dl class="row">' + "".join(
            f"<div><dt>{escape(name)}</dt><dd>{escape(text)}</dd></div>"
            for name, text in self.entries.items()) + "</dl>"


@dataclass(frozen=True)
class Cell:
    text: str
    kind: str = "number"


@dataclass(frozen=True)
class Table:
    heads: list[str]
    rows: list[list[Cell]]

    def html(self) -> str:
        texts = [any(row[n].kind != "number" for row in self.rows) for n in range(len(self.heads))]
        heads = "".join(f'<th class="{"text" if text else "number"}">{escape(head)}</th>'
                        for head, text in zip(self.heads, texts))
        rows = "\n".join("<tr>" + "".join(f'<td class="{cell.kind}">{escape(cell.text)}</td>'
                                          for cell in row) + "</tr>" for row in self.rows)
        return f'<div class="row"><table><tr>{heads}</tr>\n{rows}</table></div>'


Block = Union[Picture, Player, Note, Listing, Facts, Table]


@dataclass(frozen=True)
class Section:
    heading: str
    blocks: list[Block]


@dataclass(frozen=True)
class Page:
    title: str
    status: str
    byline: str
    sections: list[Section]

    @property
    def pictures(self) -> list[Picture]:
        return [block for section in self.sections for block in section.blocks
                if isinstance(block, Picture)]

    def html(self) -> str:
        """Its policy lets the browser run the player's script alone, and fetch nothing."""
        style, script = (Path(__file__).with_name(name).read_text("utf-8")
                         for name in ("page.css", "player.js"))
        digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
        sections = [section for section in self.sections if section.blocks]
        links = "".join(f'<a href="#section{n}">{escape(section.heading)}</a>'
                        for n, section in enumerate(sections))
        body = "\n".join(
            f'<section id="section{n}"><h2 class="row">{escape(section.heading)}</h2>\n'
            + "\n".join(block.html() for block in section.blocks) + "</section>"
            for n, section in enumerate(sections))
        mood = ("good" if self.status in ("finished", "converged", "target met") else
                "open" if self.status in ("paused", "in progress") else "bad")
        return f"""<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; \
style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>{escape(self.title)}</title><link rel="icon" href="data:,">
<style>{style}</style></head><body>
<header><h1>{escape(self.title)}</h1><span class="status {mood}">{escape(self.status)}</span>
<p>{escape(self.byline)}</p></header><nav>{links}</nav>
{body}
<script>{script}</script></body></html>
"""
