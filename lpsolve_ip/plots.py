"""Pictures of traces: potential, duality gap, residuals and centrality by iteration."""

import math
import warnings
from collections.abc import Mapping, Sequence
from itertools import cycle, groupby
from typing import TYPE_CHECKING

import numpy as np

from .errors import import_extra
from .formats.atomic import FilePath, replacing
from .formats.extensions import extension_of
from .result import TraceRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Trace = Sequence[TraceRecord]

# Okabe and Ito's colours, which people with the common colour blindnesses can tell apart.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "os^Dv"
_MOST_MARKED_POINTS = 60
_WIDE_SPREAD = 30  # ratio of sizes beyond which a linear axis would flatten the smaller trace
_WELL_CENTRED = 0.01  # the axis of centrality is linear below this, so that it can show zero
_DOTS_PER_INCH = 110


def check_picture(path: FilePath) -> str:
    """The picture format that `path` asks for, provided that it can be drawn."""
    extension = extension_of(path, (".png", ".svg", ".pdf"), "picture")
    import_extra("matplotlib", "plot", "plotting")
    return extension[1:]


def save_figure(figure: "Figure", path: FilePath) -> None:
    kind = check_picture(path)
    with replacing(path) as file, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(file, format=kind, dpi=_DOTS_PER_INCH)


def plot_traces(traces: Mapping[str, Trace], path: FilePath, title: str = "") -> None:
    """Draw the traces, labelled by their keys, in a .png, .svg or .pdf file."""
    check_picture(path)
    save_figure(trace_figure(traces, title), path)


def trace_figure(traces: Mapping[str, Trace], title: str = "") -> "Figure":
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

    figure = Figure(figsize=(9, 6), layout="constrained")
    potential, gap, residuals, centrality = figure.subplots(2, 2, sharex=True).flat
    keys = []
    for (label, trace), colour, marker in zip(traces.items(), cycle(_COLOURS), cycle(_MARKERS)):
        mark = marker if len(trace) <= _MOST_MARKED_POINTS else ""
        _draw(potential, trace, "potential", colour, mark)
        _draw(gap, trace, "gap", colour, mark)
        _draw(residuals, trace, "primal_residual", colour, mark)
        _draw(residuals, trace, "dual_residual", colour, mark, ":")
        _draw(centrality, trace, "centrality", colour, mark)
        _draw_guarantee(potential, trace, colour)
        keys.append(Line2D([], [], color=colour, marker=mark, markersize=3, label=_text(label)))
    if any(record.guarantee for trace in traces.values() for record in trace):
        keys.append(Line2D([], [], color="grey", linestyle="--", label="guaranteed decrease"))

    _finish(potential, "Potential")
    _finish(gap, "Relative duality gap", logarithmic=True)
    _finish(residuals, "Residuals: primal (solid), dual (dotted)", logarithmic=True)
    centrality.set_yscale("symlog", linthresh=_WELL_CENTRED)
    centrality.yaxis.set_major_formatter("{x:g}")
    centrality.set_ylim(0, 2 * max(centrality.get_ylim()[1], _WELL_CENTRED))
    _finish(centrality, r"Centrality $\|XSe - \mu e\| \,/\, \mu$")
    _scale_iterations([residuals, centrality], [len(trace) for trace in traces.values()])
    figure.legend(handles=keys, loc="outside lower center", ncols=min(len(keys), 4), frameon=False)
    if title:
        figure.suptitle(_text(title), fontweight="bold")
    return figure


def _phases(trace: Trace) -> list[Trace]:
    """A new phase redefines the potential, so no line may join it to the one before."""
    return [list(records) for _, records in groupby(trace, key=lambda record: record.phase)]


def _draw(axes: "Axes", trace: Trace, field: str, colour: str, mark: str, line: str = "-") -> None:
    iterations: list[float] = []
    values: list[float] = []
    for phase in _phases(trace):
        found = [getattr(record, field) for record in phase]
        iterations += [*(record.iteration for record in phase), math.nan]
        values += [*(math.nan if value is None else value for value in found), math.nan]
    axes.plot(iterations, values, line, color=colour, marker=mark, markersize=3, linewidth=1.4)


def _draw_guarantee(axes: "Axes", trace: Trace, colour: str) -> None:
    """The line that the potential must stay under: its start, less the proved fall at each step."""
    for first, *rest in _phases(trace):
        if first.potential is None or not any(record.guarantee for record in rest):
            continue
        ceiling = [first.potential]
        for record in rest:
            ceiling.append(ceiling[-1] - (record.guarantee or 0.0))
        iterations = [record.iteration for record in (first, *rest)]
        axes.plot(iterations, ceiling, "--", color=colour, linewidth=1, gid="guarantee")


def _finish(axes: "Axes", title: str, logarithmic: bool = False) -> None:
    drawn = np.concatenate([np.asarray(line.get_ydata()) for line in axes.lines])
    values = drawn[np.isfinite(drawn)]
    axes.set_title(title, loc="left", fontsize=11)
    axes.grid(alpha=0.25)
    axes.spines[["top", "right"]].set_visible(False)
    if values.size == 0:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "not traced", ha="center", color="grey", transform=axes.transAxes)
    elif logarithmic and values.max() > 0:
        axes.set_yscale("log", nonpositive="mask")


def _scale_iterations(bottom_row: list["Axes"], lengths: list[int]) -> None:
    from matplotlib.ticker import MaxNLocator

    for axes in bottom_row:
        axes.set_xlabel("iteration")
        if max(lengths) > _WIDE_SPREAD * min(lengths):
            axes.set_xscale("symlog", linthresh=10)
            axes.xaxis.set_major_formatter("{x:,.0f}")
            axes.set_xlim(0, 1.2 * max(lengths))
        else:
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def _text(label: str) -> str:
    """Names are shown as they are, never as Matplotlib's mathematics."""
    return "".join(letter if letter.isprintable() else "?" for letter in label).replace("$", r"\$")
