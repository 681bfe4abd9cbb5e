"""One look for every figure. The colours hold up under the common kinds of colour blindness."""

import io
import textwrap
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib as mpl
import numpy as np
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import PercentFormatter

GAIN = "#1763a6"
LOSS = "#c8540e"
INK = "#1c2530"
GREY = "#66717d"
WATER = "#8fbbd9"
PALE = "#d5dae0"
LEVELS = mpl.colormaps["viridis"]
CHANGES = LinearSegmentedColormap.from_list("change", [LOSS, "#f3bd8e", "#f7f7f5", "#9cc4e4", GAIN])
NEEDS = LinearSegmentedColormap.from_list(
    "need", ["#fdf0dc", "#f8d6ae", "#f0ac6e", "#dd7a33", "#b3480a"]
)
_RC = {
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titleweight": "bold",
    "axes.titlesize": 11,
    "legend.frameon": False,
    "axes.axisbelow": True,
    "grid.color": "#e8ebee",
    "svg.hashsalt": "samp",
    "text.parse_math": False,  # a name with $ in it is no formula
}


_DRAWING = threading.RLock()  # jobs share a process, and matplotlib its settings


@contextmanager
def styled() -> Iterator[None]:
    """A context in which figures have samp's look. One thread draws at a time."""
    with _DRAWING, mpl.rc_context(_RC), warnings.catch_warnings():  # type: ignore[arg-type]
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def new_figure(width: float = 6.4, height: float = 3.6) -> Figure:
    """An empty figure of so many inches."""
    return Figure((width, height), layout=ConstrainedLayoutEngine(w_pad=0.1, h_pad=0.1))


def percent() -> PercentFormatter:
    """A formatter that shows shares as percentages."""
    return PercentFormatter(1)


def level_scale(*values: np.ndarray) -> Normalize:
    """The colour scale for levels of access.

    Among many zones, a few beside a facility would use up the scale; they share its top.
    """
    pooled = np.concatenate(values)
    top = np.quantile(pooled, 0.97) if len(pooled) > 400 else pooled.max()
    return Normalize(pooled.min(), top if top > pooled.min() else pooled.min() + 1)


def change_scale(change: np.ndarray) -> Normalize:
    """A colour scale that is centred on no change."""
    widest = max(np.abs(change[~np.isnan(change)]).max(initial=0), 0.01)
    return Normalize(-widest, widest)


def as_svg(figure: Figure) -> bytes:
    """A figure as an SVG file that is the same on every run."""
    figure.savefig(buffer := io.BytesIO(), format="svg", metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def save(figure: Figure, path: Path, labels: list[str]) -> None:
    """Write a figure with the data's caveats below it, since a picture travels alone."""
    if labels:
        text = textwrap.fill(" ".join(labels), int(17 * figure.get_figwidth()))
        figure.supxlabel(text, fontsize=7.5, color=GREY, x=0.01, ha="left")
    figure.savefig(path, dpi=150, pil_kwargs={"compress_level": 3})
