"""The tables and plots of docs/validation.md, from the checks in `validation`."""

from collections import defaultdict
from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from manual import DOCS, replace_block, save_figure
from validation import checks, compared, table, topics
from validation.support.cases import MissingData

BAND = 0.25  # the shaded error, the same on every plot so that they can be compared
LOGARITHMIC_SPAN = 12  # the ratio of the greatest value to the least, above which axes are so


def parity_figure(comparisons):
    """Return a plot of our values against each source's, with a panel for each quantity."""
    panels = defaultdict(lambda: defaultdict(list))
    for each in comparisons:
        if each.reference:
            theirs, errors = np.broadcast_arrays(np.ravel(each.reference.values), each.errors)
            ours = theirs + errors if each.unit else theirs * (1 + errors)
            panels[each.reference.label][each.against].append(np.c_[theirs, ours])
    if not panels:
        return None
    sources = list(dict.fromkeys(name for panel in panels.values() for name in panel))
    styles = {
        name: {"marker": marker, "color": f"C{index % 10}"}
        for index, (name, marker) in enumerate(zip(sources, cycle("os^Dv<>")))
    }
    figure = Figure(figsize=(3.3 * len(panels) + 2.7, 3.5), layout="constrained")
    figure.get_layout_engine().set(w_pad=0.12)
    legend = {}
    for axes, (label, panel) in zip(
        figure.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        points = {name: np.vstack(pairs) for name, pairs in panel.items()}
        _frame(axes, label, np.vstack(list(points.values())))
        for name, pairs in points.items():
            (legend[name],) = axes.plot(*pairs.T, ls="", ms=4.5, mfc="none", **styles[name])
    figure.legend(legend.values(), legend, loc="outside right upper", frameon=False, fontsize=8)
    return figure


def _frame(axes, label, values):
    """Draw the line of equality and the band round it, on equal axes that hold the values."""
    least, most = values.min(), values.max()
    logarithmic = least > 0 and most > LOGARITHMIC_SPAN * least
    ends = np.array([least / 1.3, most * 1.3] if logarithmic else [0, most * 1.08])
    if logarithmic:
        axes.loglog()
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_locator(LogLocator(subs=(1, 3)))
            axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
            axis.set_minor_formatter(NullFormatter())
    axes.fill_between(ends, ends * (1 - BAND), ends * (1 + BAND), color="0.92", lw=0)
    axes.plot(ends, ends, color="0.3", lw=0.7)
    axes.set(xlim=ends, ylim=ends, xlabel="measured or reference", ylabel="predicted", box_aspect=1)
    axes.set_title(label, size=10)
    axes.tick_params(labelsize=8)


def write(chosen=()):
    """Rewrite each topic's block. One whose outside data are absent is left as it is."""
    for topic in chosen or topics():
        try:
            comparisons = [each for check in checks(topic) for each in compared(check)]
        except MissingData as reason:
            print(f"  {topic} is unchanged: it {reason}")
            continue
        text = table(comparisons, with_bounds=False)
        if figure := parity_figure(comparisons):
            name = f"validation-{topic.replace('_', '-')}.png"
            save_figure(figure, name)
            text = f"![Predicted against reference values](images/{name})\n\n{text}"
        replace_block(DOCS / "validation.md", topic, text)
