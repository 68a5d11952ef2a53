"""A confusion matrix as a picture."""

from pathlib import Path

import numpy as np

from summit_fst.evaluation.classification import Classification
from summit_fst.formats.atomic import atomic_file
from summit_fst.plots.library import require_matplotlib

_INCHES_A_CLASS = 0.26
_LEAST_WRITTEN_PERCENT = 3


def draw_confusion(result: Classification, path: Path, title: str = "Phone classification") -> None:
    """Writes a PNG in which each row shows, in percent, what one class was taken for."""
    require_matplotlib()
    from matplotlib.colors import PowerNorm
    from matplotlib.figure import Figure

    totals = result.confusion.sum(axis=1)
    percent = 100 * result.confusion / np.maximum(totals, 1)[:, None]
    side = max(6.0, 2 + _INCHES_A_CLASS * len(totals))
    figure = Figure(figsize=(side + 0.3, side), layout="constrained")
    axes = figure.subplots()
    # The square root keeps a confusion of a few percent visible beside the diagonal.
    axes.imshow(percent, cmap="Blues", norm=PowerNorm(0.5, 0, 100))
    for row, column in np.argwhere(percent >= _LEAST_WRITTEN_PERCENT):
        value = percent[row, column]
        colour = "white" if value > 40 else "black"
        axes.text(column, row, f"{value:.0f}", ha="center", va="center", size=7.5, color=colour)

    ticks = np.arange(len(totals))
    axes.set_xticks(ticks, result.classes, size=9, parse_math=False)
    axes.set_yticks(ticks, result.classes, size=9, parse_math=False)
    axes.set_xticks(ticks[1:] - 0.5, minor=True)
    axes.set_yticks(ticks[1:] - 0.5, minor=True)
    axes.grid(which="minor", color="0.85", linewidth=0.4)
    axes.tick_params(which="both", length=0, labeltop=True)
    axes.set(xlabel="Chosen class (% of the row)", ylabel="Reference class")
    counts = axes.secondary_yaxis("right")
    counts.set_yticks(ticks, [str(total) for total in totals], size=8)
    counts.tick_params(length=0)
    counts.set_ylabel("Segments")
    summary = f"{result.top_1:.1f}% top 1, {result.top_3:.1f}% top 3, {result.tokens:,} segments"
    axes.set_title(f"{title}\n{summary}", parse_math=False)
    with atomic_file(path) as scratch:
        figure.savefig(scratch, format="png", dpi=110)
