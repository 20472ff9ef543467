"""Graphs with matplotlib, which is imported on use. No global setting is changed."""

from __future__ import annotations

import importlib
import io
from typing import TYPE_CHECKING, Any

from fsle.errors import MissingExtraError
from fsle.exact.expression import ONE, ZERO
from fsle.grammar.source import printable
from fsle.render.figures import Figure, Shape, outline, points, real, tops

if TYPE_CHECKING:
    from matplotlib.axes import Axes

MOST_CURVES = 8  # with more unknowns, each is drawn as a bar
FAILURE = "#c1121f"
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#7a5195", "#8c6d31", "#555555")


def optional(module: str, extra: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError:
        package = module.split(".")[0]
        raise MissingExtraError(
            f"this needs {package}, from fsle's extra '{extra}': run  pip install \".[{extra}]\"  "
            f"in a clone of fsle, or  pip install {package}"
        ) from None


def _literal(name: str) -> str:
    """matplotlib reads text between dollars as mathematics, and hides labels that start with _."""
    shown = printable(name if len(name) <= 40 else name[:37] + "...")
    return "\u200b" * shown.startswith("_") + shown.replace("$", r"\$")


def _curves(figure: Figure, ax: Axes) -> None:
    taken = sum(line.get_gid() == "fsle" for line in ax.lines)
    for k, shape in enumerate(figure.shapes):
        colour, label = _COLOURS[(taken + k) % len(_COLOURS)], shape.name and _literal(shape.name)
        values, levels = zip(*outline(shape), strict=True)
        if shape.marks and shape.upper:  # which bound is which matters where they cross
            ax.plot(
                *zip(*points(shape.lower), strict=True),
                color=colour,
                label=f"{label}, lower",
                gid="fsle",
            )
            ax.plot(
                *zip(*points(shape.upper), strict=True),
                color=colour,
                label=f"{label}, upper",
                ls="--",
            )
        else:
            ax.plot(values, levels, color=colour, label=label, gid="fsle")
        if shape.upper and not shape.marks:
            ax.fill(values, levels, color=colour, alpha=0.1, linewidth=0)
        if dots := tops(shape):
            ax.scatter(
                [x for x, _ in dots],
                [y for _, y in dots],
                color=colour,
                s=18,
                zorder=3,
                clip_on=False,
            )
        if shape.marks:
            style: dict[str, Any] = {
                "marker": "x",
                "markersize": 9,
                "markeredgewidth": 2,
                "ls": ":",
            }
            marks = zip(*shape.marks, strict=True)
            ax.plot(*marks, color=FAILURE, label="fails here", zorder=4, clip_on=False, **style)
    ax.set_ylim(0, 1.05)
    ax.set_xlabel("value")
    ax.set_ylabel(f"membership (level {_literal(figure.level.name)})", usetex=False)


def ends(shape: Shape, level: Any) -> tuple[float, float]:
    return real(shape.lower.at(level)), real((shape.upper or shape.lower).at(level))


def _bars(figure: Figure, ax: Axes) -> None:
    places = range(1, len(figure.shapes) + 1)
    thick = max(0.6, min(7.0, 200 / len(places)))
    for level, alpha, label in (
        (ZERO, 0.25, "support (level 0)"),
        (ONE / 2, 0.45, "cut at level 1/2"),
    ):
        lows, highs = zip(*(ends(shape, level) for shape in figure.shapes), strict=True)
        ax.vlines(places, lows, highs, color=_COLOURS[0], alpha=alpha, linewidth=thick, label=label)
    lows, highs = zip(*(ends(shape, ONE) for shape in figure.shapes), strict=True)
    ax.vlines(places, lows, highs, color="#003049", linewidth=thick)
    ax.scatter(
        [*places] * 2,
        lows + highs,
        color="#003049",
        marker="_",
        s=2 * thick**2,
        label="core (level 1)",
    )
    for place, shape in zip(places, figure.shapes, strict=True):
        if shape.marks:
            values = [value for value, _ in shape.marks]
            label = f"{_literal(shape.name or '')} fails here"
            ax.scatter(
                [place] * len(values), values, color=FAILURE, marker="x", label=label, zorder=4
            )
    ticks = places[:: -(-len(places) // 12)]
    names = [_literal(figure.shapes[k - 1].name or "") for k in ticks]
    ax.set_xticks(ticks, names, rotation=45 * (max(map(len, names)) > 5), usetex=False)
    ax.set_xlabel("unknown")
    ax.set_ylabel("value")


def draw(figure: Figure, ax: Axes | None) -> Axes:
    if ax is None:
        _, ax = optional("matplotlib.pyplot", "plot").subplots(
            figsize=(7, 3.8), layout="constrained"
        )
        assert ax is not None
    (_curves if len(figure.shapes) <= MOST_CURVES else _bars)(figure, ax)
    if figure.title:
        ax.set_title(figure.title)
    if ax.get_legend_handles_labels()[1]:
        for text in ax.legend(fontsize="small").get_texts():
            text.set_usetex(False)
    return ax


def offscreen() -> Any:
    """Axes that need no display and that pyplot does not know of."""
    return (
        optional("matplotlib.figure", "plot")
        .Figure(figsize=(7, 3.8), layout="constrained")
        .subplots()
    )


def picture(ax: Any, kind: str, dpi: int = 150) -> bytes:
    buffer = io.BytesIO()
    ax.figure.savefig(buffer, format=kind, dpi=dpi)
    return buffer.getvalue()
