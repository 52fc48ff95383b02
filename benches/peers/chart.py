"""The chart of docs/performance.md."""

from pathlib import Path

LABELS = ("first matrix", "reassembly", "reassembly on AVX2")


def draw(ratios: dict[str, list[float]], path: Path) -> None:
    """Bars of the speed-ups of each case, in the order of LABELS."""
    # Only a chart needs it installed.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7.5, 5), layout="constrained")
    axes = figure.subplots()
    for k, column in enumerate(zip(*ratios.values(), strict=True)):
        places = [case + 0.27 * (k - 1) for case in range(len(column))]
        colour = ("#e69f00", "#0072b2", "#9ccbe8")[k]
        bars = axes.barh(places, column, 0.27, label=LABELS[k], color=colour)
        axes.bar_label(bars, fmt="%.1f", padding=2, fontsize=8)
    axes.set_yticks(range(len(ratios)), list(ratios))
    axes.invert_yaxis()
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xlabel("times as fast as the fastest peer, on one thread")
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    figure.savefig(path, dpi=110)
