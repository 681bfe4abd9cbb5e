"""A scenario's static maps and charts."""

import textwrap
from typing import Any

import numpy as np
import pandas as pd
import shapely
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from samp.outputs.figures import style
from samp.outputs.figures.base_map import BaseMap, spaced
from samp.outputs.figures.shapes import Shapes, rings
from samp.outputs.plan.fleet_outcome import FleetOutcome
from samp.outputs.plan.outcome import WHEN, Outcome, indexed
from samp.results.records import relative

_BARS = 12  # each way


def _areas(axes: Any, shapes: Shapes, **look: Any) -> PathCollection:
    paths = [
        Path.make_compound_path(*(Path(r, closed=True) for r in rings(s)))
        for s in shapes.communities
    ]
    areas = PathCollection(paths, linewidths=0.35 if len(paths) < 300 else 0.08, **look)
    axes.add_collection(areas)
    west, south, east, north = shapely.total_bounds(shapes.communities)
    margin = 0.02 * (east - west)
    axes.set(xlim=(west - margin, east + margin), ylim=(south - margin, north + margin), aspect=1)
    axes.axis("off")
    return areas


def _height(shapes: Shapes, width: float) -> float:
    west, south, east, north = shapely.total_bounds(shapes.communities)
    return width * float(np.clip((north - south) / (east - west), 0.5, 1.5))


def access_maps(outcome: Outcome, shapes: Shapes) -> Figure:
    """Three maps of access: today, with the plan, and the change."""
    figure = style.new_figure(11, _height(shapes, 3.5) + 1.7)
    before, after, difference = figure.subplots(1, 3)
    index, change, worst, source = outcome.mapped
    scale = style.level_scale(*index)
    facilities = outcome.network.facilities
    for axes, levels, title in zip(
        (before, after), index, ("Access today", "With the plan"), strict=True
    ):
        areas = _areas(
            axes, shapes, array=levels, cmap=style.LEVELS, norm=scale, edgecolors="white"
        )
        axes.scatter(
            facilities["x"], facilities["y"], 7, "white", edgecolors=style.INK, linewidths=0.5
        )
        axes.set_title(title)
    bar: dict[str, Any] = {"location": "bottom", "pad": 0.01}
    extend = "max" if max(map(np.max, index)) > scale.vmax else "neither"
    label = f"Access {source} (today's average = 100). Dots are {outcome.words.noun}."
    figure.colorbar(
        areas, ax=[before, after], label=label, shrink=0.5, aspect=30, extend=extend, **bar
    )
    look = {"cmap": style.CHANGES.with_extremes(bad=style.GAIN), "norm": style.change_scale(change)}
    areas = _areas(difference, shapes, array=change, edgecolors=style.GREY, **look)
    worst = shapely.union_all(shapely.buffer(shapes.communities[worst], 5))
    difference.add_collection(LineCollection(rings(worst), colors=style.INK, linewidths=1))
    difference.set_title("Change")
    label = "Outlined: today's worst-served."
    figure.colorbar(
        areas, ax=difference, format=style.percent(), label=label, shrink=0.9, aspect=26, **bar
    )
    return figure


def line_widths(change: np.ndarray) -> np.ndarray:
    """The widths of lines on a map. They are thinner where many change, to show what is below."""
    widest = 4.0 if np.count_nonzero(change) < 40 else 2.8
    return 0.6 + (widest - 0.6) * (abs(change) / max(abs(change).max(), 1)) ** 0.75


def _draw_base(axes: Any, base: BaseMap) -> None:
    for kind, lines in ({"shore": base.water} | base.lines).items():
        colour = style.WATER if kind == "shore" else style.PALE
        paths = [ring for line in lines for ring in rings(line)]
        axes.add_collection(LineCollection(paths, colors=colour, linewidths=0.6), autolim=False)
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    for label in spaced(base.labels, np.array([west, south, east, north]), (east - west) / 55):
        axes.text(label.x, label.y, label.name, fontsize=6.5, ha="center", va="center", zorder=5)


def route_map(outcome: Outcome, shapes: Shapes, base: BaseMap) -> Figure:
    """A map of the routes that gain and lose service."""
    figure = style.new_figure(7, _height(shapes, 6.5) + 1.3)
    axes = figure.subplots()
    change = outcome.service_change
    _areas(axes, shapes, facecolors="#f3f4f6", edgecolors="white")
    _draw_base(axes, base)
    express = outcome.network.is_express
    widths = line_widths(change)
    handles = []
    dashes: Any
    for label, lines, colour, dashes in (
        ("Unchanged", (change == 0) & ~express, style.PALE, "solid"),
        ("Loses service", change < 0, style.LOSS, "solid"),
        ("Gains service", (change > 0) & ~express, style.GAIN, "solid"),
        ("New express run", (change > 0) & express, style.INK, "dotted"),
    ):
        for line in np.flatnonzero(lines):
            width = 1.2 if dashes == "dotted" else widths[line]
            axes.add_collection(
                LineCollection(
                    rings(shapes.routes[line]), colors=colour, linewidths=width, linestyles=dashes
                )
            )
        handles += [Line2D([], [], color=colour, linestyle=dashes, linewidth=2, label=label)] * int(
            lines.any()
        )
    axes.legend(
        handles=handles,
        ncols=4,
        loc="upper left",
        bbox_to_anchor=(0, 0),
        fontsize=9,
        columnspacing=1,
    )
    axes.set_title("Routes that gain and lose (wider is a larger change)")
    return figure


def fleet_bars(outcome: Outcome) -> Figure:
    """A bar for each line's change in service."""
    changed = outcome.lines.assign(change=outcome.service_change).query("change != 0")
    changed = changed.sort_values("change", kind="stable")
    rank = np.arange(len(changed))
    shown = changed[(rank < _BARS) | (rank >= len(changed) - _BARS)]
    figure = style.new_figure(7, 1.8 + 0.22 * len(shown))
    axes = figure.subplots()
    bars = axes.barh(
        range(len(shown)),
        shown["change"],
        color=np.where(shown["change"] > 0, style.GAIN, style.LOSS),
    )
    axes.bar_label(
        bars,
        [outcome.change_in_words(line) for line in shown.index],
        padding=3,
        fontsize=8,
    )
    axes.set_yticks(
        range(len(shown)),
        [textwrap.shorten(name, 36, placeholder="\u2026") for name in shown["name"]],
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.margins(x=0.18, y=0.01)
    axes.set(
        title="The largest changes" if len(shown) else "No line changes",
        xlabel=f"{outcome.unit.capitalize()} gained or lost",
    )
    return figure


def ranked_access(outcome: Outcome) -> Figure:
    """A chart of the communities' access in rank order, today and with the plan."""
    figure = style.new_figure()
    index = indexed(outcome.result.access, outcome.population)
    axes = figure.subplots()
    ranks = np.arange(1, len(outcome.population) + 1)
    axes.axvspan(0.5, outcome.result.lowest + 0.5, color="#eaf1f8", label="The worst-served")
    for levels, label, colour, dashes in zip(
        index, ("Today", "With the plan"), (style.GREY, style.GAIN), ("--", "-"), strict=True
    ):
        axes.plot(ranks, np.sort(levels), dashes, color=colour, label=label, linewidth=1.8)
    axes.set(
        xlabel="Communities, from worst to best served", ylabel="Access (today's average = 100)"
    )
    axes.set(
        ylim=(
            min(0, *map(np.min, index)),
            1.05 * (style.level_scale(*index).vmax or 1),
        ),
        title="Access by rank" + ", in the model" * isinstance(outcome, FleetOutcome),
    )
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(axis="y")
    axes.legend(loc="lower right")
    return figure


def by_hour(hours: pd.DataFrame, nearest: str) -> Figure:
    """A chart of trip minutes by hour. `nearest` names the facilities that the trips go to."""
    figure = style.new_figure(11, 3.6)
    for axes, column, title in zip(
        figure.subplots(1, 2),
        ("{}_{}_min", "{}_access_{}"),
        (f"Minutes to the {nearest}", "Access (today's average = 100)"),
        strict=True,
    ):
        scale = 100 / (hours["everyone_access_initial"].mean() or 1) if "access" in column else 1
        for who, label, colour in (
            ("lowest", "Worst-served", style.GAIN),
            ("everyone", "Everyone", style.GREY),
        ):
            for when, words, dashes in zip(
                WHEN, ("today", "with the plan"), ("--", "-"), strict=True
            ):
                values = scale * hours[column.format(who, when)]
                axes.plot(
                    hours["hour"] + 0.5,
                    values,
                    dashes,
                    marker=".",
                    color=colour,
                    label=f"{label}, {words}",
                )
        axes.set(title=title, xlabel="Hour of leaving", ylim=(0, None))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.grid(axis="y")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    return figure


def progress(outcome: Outcome) -> Figure:
    """A chart of the gain through a search's iterations."""
    figure = style.new_figure()
    history = outcome.history
    axes = figure.subplots()
    today = outcome.result.objective.initial
    for column, label, colour, width in (
        ("objective", "Plan being tried", style.PALE, 1.2),
        ("best", "Best so far", style.GAIN, 2),
    ):
        values = history[column].astype(float)
        shown = relative(np.full(len(values), today), values) if today else values
        axes.plot(history["iteration"], shown, color=colour, label=label, linewidth=width)
    if today:
        axes.yaxis.set_major_formatter(style.percent())
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.set(title="Objective by iteration", xlabel="Iteration", ylabel="Gain over today")
    axes.grid(axis="y")
    axes.legend(loc="lower right")
    return figure
