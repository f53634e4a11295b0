"""What the user asked to see."""

from __future__ import annotations

from dataclasses import dataclass

from .references import References
from .snapshots import Cut, Window


@dataclass(frozen=True)
class Choices:
    fields: list[str]
    cuts: list[Cut]
    window: Window
    ranges: dict[str, tuple[float, float]]
    time: float | None
    frames: int
    references: References
