"""What all pictures share: their look, their text, and their encoding."""

from __future__ import annotations

import io
import warnings
from collections.abc import Sequence

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

DPI = 144
INK, FAINT, BODY, SOLID = "#1f2933", "#66727f", "#b9bfc6", "#dde0e4"
# Okabe and Ito's colours, which stay apart for the colour-blind.
LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
TITLE_INCHES, INCHES_A_LETTER = 0.62, 0.085


def apply_style() -> None:
    """A user's own settings, such as LaTeX for all text, must not change the report."""
    matplotlib.rcdefaults()
    matplotlib.rcParams.update({
        "font.size": 9, "axes.titlesize": 10, "legend.fontsize": 8, "axes.linewidth": 0.7,
        "text.color": INK, "axes.labelcolor": INK, "axes.edgecolor": INK, "xtick.color": INK,
        "ytick.color": INK, "axes.formatter.limits": (-3, 5), "grid.color": "#e4e7eb",
        "contour.negative_linestyle": "solid", "agg.path.chunksize": 10_000})
    warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not")


def plain(text: str, most: int = 48) -> str:
    """Matplotlib would set $...$ as mathematics, and hide a label that starts with _."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text if len(text) <= most else text[:most - 1] + "…"
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


class Sheet:
    """A figure laid out in inches from its top left. Automatic layout would draw it twice."""

    def __init__(self, width: float, height: float, heading: str, subheading: str) -> None:
        self.width, self.height = width, height
        self.figure = Figure((width, height), DPI)
        self.canvas = FigureCanvasAgg(self.figure)
        letters = int((width - 0.3) / INCHES_A_LETTER)
        self.heading = self.write(0.15, 0.25, plain(heading, letters), size=10.5, weight="bold")
        self.write(0.15, 0.44, plain(subheading, int(letters * 1.2)), size=8.5, color=FAINT)

    def write(self, left: float, down: float, text: str, **look: object) -> matplotlib.text.Text:
        return self.figure.text(left / self.width, 1 - down / self.height, text, **look)

    def axes(self, box: Sequence[float]) -> Axes:
        left, top, width, height = box
        return self.figure.add_axes((left / self.width, 1 - (top + height) / self.height,
                                     width / self.width, height / self.height))

    def encode(self, kind: str, **options: int) -> bytes:
        """What has been drawn so far."""
        pixels = self.canvas.buffer_rgba()
        image = Image.frombuffer("RGBA", pixels.shape[1::-1], pixels, "raw", "RGBA", 0, 1)
        stream = io.BytesIO()
        image.convert("RGB").save(stream, kind, **options)
        return stream.getvalue()

    def png(self) -> bytes:
        self.canvas.draw()
        return self.encode("png", compress_level=4)
