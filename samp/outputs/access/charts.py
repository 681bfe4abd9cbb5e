"""The chart of today's access by the hour of the day."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, StrMethodFormatter

from samp.outputs.destination_words import DestinationWords
from samp.outputs.figures import style
from samp.outputs.plan.destinations import EVERYONE, WORST_SERVED

_LOOKS = {EVERYONE: (style.GREY, "-"), WORST_SERVED: (style.LOSS, "-")}
_GROUP_COLOURS = (style.GAIN, "#009e73", "#cc79a7", "#e69f00", style.INK)
_GROUP_DASHES = ("--", ":", "-.")


def by_hour(rows: pd.DataFrame, words: DestinationWords, hours: range) -> Figure:
    """A line for each group, from one set's rows of `hours.csv`. Its own `hours` are shaded."""
    figure = style.new_figure(5.4, 3.5)
    axes = figure.subplots()
    axes.axvspan(hours.start / 60, hours.stop / 60, color="#eef1f4", linewidth=0, zorder=0)
    for n, (group, of_group) in enumerate(rows.groupby("group", sort=False)):
        look = _GROUP_COLOURS[n % len(_GROUP_COLOURS) - 2], _GROUP_DASHES[n % len(_GROUP_DASHES)]
        colour, dashes = _LOOKS.get(str(group), look)
        values = of_group["within_reach" if words.within else "minutes"]
        label = str(group).replace("_", " ").capitalize()
        axes.plot(of_group["hour"] + 0.5, values, dashes, marker=".", color=colour, label=label)
    axes.set(title=words.measure, xlabel="Hour of leaving", ylim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:,.10g}"))
    axes.grid(axis="y", color=style.PALE)
    figure.legend(loc="outside lower center", ncols=3)
    return figure
