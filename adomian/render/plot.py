"""A Picture drawn with Matplotlib. Figures are made without pyplot, so no window opens."""

import io
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from adomian import progress
from adomian.errors import InputError
from adomian.pictures.model import Curve, Field, Lines, Panel, Picture
from adomian.render.files import write_atomically

# Okabe and Ito's colours, which stay apart for the colour-blind.
_PALETTE = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#7F7F7F")

_STYLES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.5},
    "dashed": {"linewidth": 1.5, "linestyle": "--"},
    "reference": {"linewidth": 2.6, "color": "#222222", "zorder": 1.9},
    "faint": {"linewidth": 1.8, "color": "#AAAAAA", "zorder": 1.8},
    "marked": {"linewidth": 1.2, "marker": "o", "markersize": 4},
    "points": {"linestyle": "none", "marker": "o", "markersize": 5},
    "stems": {"linestyle": "none", "marker": "o", "markersize": 4},
}

_SETTINGS: Any = {
    "text.usetex": False,
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-3, 5),
    "axes.formatter.use_mathtext": True,
    "legend.fontsize": 9,
    "legend.columnspacing": 1.2,
    "svg.hashsalt": "adomian",
    "pdf.fonttype": 42,
}
# A title is the user's text, in which $ and _ are ordinary characters.
_PLAIN: Any = {"parse_math": False}

# With no date in it, the same picture gives the same file.
_METADATA: dict[str, Any] = {".png": None, ".svg": {"Date": None}, ".pdf": {"CreationDate": None}}

_PANEL_SIZE = (5.2, 3.9)
_DPI = 150
_FRAME_DPI = 90
_FRAME_MILLISECONDS = 80
_MOST_MARKERS = 60
_LARGEST = 1e300


class _Figure(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a plain Figure only after pyplot has been imported."""
        return _saved(self, ".png", dpi=100)


def draw(picture: Picture) -> Figure:
    columns = min(len(picture.panels), 2)
    rows = -(-len(picture.panels) // columns)
    with matplotlib.rc_context(_SETTINGS):
        figure = _blank(picture.title, columns, rows)
        grid = figure.add_gridspec(rows, columns)
        for number, panel in enumerate(picture.panels):
            row, column = divmod(number, columns)
            # An odd curve plot at the end takes the whole row.
            wide = column == 0 and number == len(picture.panels) - 1 and isinstance(panel, Lines)
            _draw_panel(figure, grid[row, :] if wide else grid[row, column], panel)
    return figure


def picture_bytes(picture: Picture, suffix: str) -> bytes:
    suffix = suffix.lower()
    if suffix == ".gif":
        return _animation(picture)
    if suffix not in _METADATA:
        raise InputError(
            f"a picture cannot be saved as {suffix!r}", "End the name with .png, .svg, .pdf or .gif."
        )
    return _saved(draw(picture), suffix, _DPI)


def save_picture(picture: Picture, path: str | Path) -> None:
    write_atomically(Path(path), picture_bytes(picture, Path(path).suffix))


def _saved(figure: Figure, suffix: str, dpi: int) -> bytes:
    buffer = io.BytesIO()
    # A surface with gaps makes Matplotlib project uninitialised numbers, which it then leaves out.
    with matplotlib.rc_context(_SETTINGS), np.errstate(all="ignore"):
        figure.savefig(buffer, format=suffix[1:], dpi=dpi, metadata=_METADATA[suffix])
    return buffer.getvalue()


def _blank(title: str, columns: int, rows: int) -> Figure:
    width, height = _PANEL_SIZE
    figure = _Figure(figsize=(max(width * columns, 6.4), height * rows + 0.4))
    figure.set_layout_engine("constrained", w_pad=0.1, h_pad=0.08)
    FigureCanvasAgg(figure)
    if title:
        figure.suptitle(_wrapped(title, 55 * columns), **_PLAIN)
    return figure


def _wrapped(text: str, width: int) -> str:
    shown = "".join(c if c.isprintable() else " " for c in text)
    return textwrap.fill(shown, width, max_lines=2, placeholder=" ...")


def _draw_panel(figure: Figure, place: Any, panel: Panel) -> None:
    solid = isinstance(panel, Field) and panel.view == "surface"
    axes = figure.add_subplot(place, projection="3d" if solid else None)
    if isinstance(panel, Lines):
        _draw_lines(axes, panel)
    elif solid:
        _draw_surface(axes, panel)
    else:
        _draw_map(axes, panel)
    axes.set_title(_wrapped(panel.title, 52), **_PLAIN)
    axes.set_xlabel(panel.x_label, **_PLAIN)
    axes.set_ylabel(panel.y_label, **_PLAIN)


def _finite(values: ArrayLike) -> NDArray[np.float64]:
    """NaN for whatever cannot be placed on an axis."""
    array = np.asarray(values, dtype=float)
    return np.where(np.abs(array) < _LARGEST, array, np.nan)


def _draw_lines(axes: Any, panel: Lines) -> None:
    colored = 0
    for curve in panel.curves:
        style = {"color": _PALETTE[(colored if curve.color is None else curve.color) % len(_PALETTE)]}
        colored += "color" not in _STYLES[curve.style]
        _draw_curve(axes, curve, style | _STYLES[curve.style], panel.log_y)
    if panel.log_x:
        axes.set_xscale("log")
    elif all(_is_counted(curve) for curve in panel.curves):
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if panel.log_y and any(np.any(_finite(curve.y) > 0) for curve in panel.curves):
        axes.set_yscale("log")
    if panel.y_range and panel.y_range[0] < panel.y_range[1]:
        axes.set_ylim(*panel.y_range)
    axes.grid(alpha=0.3)
    _draw_notes(axes, panel)
    _draw_legend(axes)


def _draw_legend(axes: Any) -> None:
    """Below the axes, where it can hide no curve."""
    lines = [line for line in axes.get_lines() if not line.get_label().startswith("_")]
    if not lines:
        return
    widest = max(len(line.get_label()) for line in lines)
    columns = max(1, min(len(lines), 68 // (widest + 5)))
    # Matplotlib fills a legend by columns, and people read it by rows.
    ordered = [line for column in range(columns) for line in lines[column::columns]]
    legend = axes.legend(
        handles=ordered, loc="upper center", bbox_to_anchor=(0.5, -0.17), ncols=columns, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)


def _draw_curve(axes: Any, curve: Curve, style: dict[str, Any], positive: bool) -> None:
    x, y = np.broadcast_arrays(_finite(curve.x), _finite(curve.y))
    if positive:
        y = np.where(y > 0, y, np.nan)
    if curve.style == "marked":
        style["markevery"] = -(-x.size // _MOST_MARKERS) or 1
    if curve.style == "stems":
        axes.vlines(x, 0, y, color=style["color"], linewidth=1.2)
    axes.plot(x, y, label=curve.label or None, **style)


def _is_counted(curve: Curve) -> bool:
    x = _finite(curve.x)
    return bool(np.all(x == np.round(x)))


def _draw_notes(axes: Any, panel: Lines) -> None:
    middle = np.mean(axes.get_xlim())
    for note in panel.notes:
        left = note.x > middle
        axes.annotate(
            note.text,
            (note.x, note.y),
            xytext=(-22 if left else 22, 12),
            textcoords="offset points",
            ha="right" if left else "left",
            fontsize=9,
            arrowprops={"arrowstyle": "->", "color": "#444444", "relpos": (1 if left else 0, 0.5)},
            bbox={"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.8},
            **_PLAIN,
        )
    if panel.notes and not panel.y_range:
        axes.margins(y=0.16)


def _color_scale(panel: Field) -> dict[str, Any]:
    """Values of both signs get a scale that is white at zero."""
    low, high = panel.z_range or _range([panel.z])
    if min(-low, high) > 0.1 * (high - low):
        reach = max(-low, high)
        return {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    return {"cmap": "viridis", "vmin": low, "vmax": high}


def _range(arrays: Sequence[ArrayLike]) -> tuple[float, float]:
    values = np.concatenate([_finite(array).ravel() for array in arrays])
    values = values[~np.isnan(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
    return (low, high) if high - low > 1e-12 * max(abs(low), abs(high)) else (low - 0.5, high + 0.5)


def _draw_surface(axes: Any, panel: Field) -> None:
    z = _finite(panel.z)
    if panel.z_range:
        z = np.where((z >= panel.z_range[0]) & (z <= panel.z_range[1]), z, np.nan)
    axes.plot_surface(
        _finite(panel.x), _finite(panel.y), z, rcount=60, ccount=60, linewidth=0, antialiased=False,
        rasterized=True, **_color_scale(panel),
    )  # fmt: skip
    axes.set_zlim(*(panel.z_range or _range([z])))
    axes.set_zlabel(panel.z_label, **_PLAIN)
    axes.view_init(elev=26, azim=-52)
    axes.set_box_aspect((1.15, 1.15, 0.8), zoom=0.9)
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8, pad=0)


def _draw_map(axes: Any, panel: Field) -> None:
    x, y, z = _finite(panel.x), _finite(panel.y), np.ma.masked_invalid(_finite(panel.z))
    scale = _color_scale(panel)
    mesh = axes.pcolormesh(x, y, z, shading="gouraud", rasterized=True, **scale)
    levels = np.linspace(scale["vmin"], scale["vmax"], 12)[1:-1]
    if z.count() and np.any((levels > z.min()) & (levels < z.max())):
        axes.contour(x, y, z, levels, colors="black", linewidths=0.4, alpha=0.4, linestyles="solid")
    if panel.view == "plane":
        axes.set_aspect("equal")
    axes.figure.colorbar(mesh, ax=axes, shrink=0.85).set_label(panel.z_label, **_PLAIN)


def _animation(picture: Picture) -> bytes:
    from PIL import Image

    if picture.frames is None:
        raise InputError(
            "nothing moves in this picture, so there is no .gif",
            "Use .png, .svg or .pdf; a .gif is for a solution that depends on time and space.",
        )
    frames = _on_one_scale(picture.frames())
    images = []
    with matplotlib.rc_context(_SETTINGS):
        figure: Any = _blank(picture.title, 1, 1)
        figure.set_dpi(_FRAME_DPI)
        _draw_panel(figure, 111, frames[0])
        figure.canvas.draw()
        # The first frame's layout is kept, so that the axes stand still.
        boxes = [axes.get_position(original=True) for axes in figure.axes]
        figure.set_layout_engine("none")
        for number, panel in enumerate(frames):
            progress.report("drawing frames", number, len(frames))
            for axes in reversed(figure.axes):
                figure.delaxes(axes)
            _draw_panel(figure, 111, panel)
            for axes, box in zip(figure.axes, boxes, strict=True):
                axes.set_position(box)
            figure.canvas.draw()
            images.append(Image.fromarray(np.array(figure.canvas.buffer_rgba())).convert("RGB"))
    buffer = io.BytesIO()
    images[0].save(
        buffer, "GIF", save_all=True, append_images=images[1:], duration=_FRAME_MILLISECONDS, loop=0
    )
    return buffer.getvalue()


def _on_one_scale(frames: Sequence[Panel]) -> list[Panel]:
    arrays = [
        array
        for panel in frames
        for array in ([panel.z] if isinstance(panel, Field) else [curve.y for curve in panel.curves])
    ]
    low, high = _range(arrays)
    margin = 0.05 * (high - low)
    return [
        replace(panel, z_range=panel.z_range or (low, high))
        if isinstance(panel, Field)
        else replace(panel, y_range=panel.y_range or (low - margin, high + margin))
        for panel in frames
    ]
