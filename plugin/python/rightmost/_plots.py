"""The charts of results. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

import io
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._results import Map, Optimum, Roots

Array = NDArray[np.float64]
_INK = "#555555"
# The name and the colour of each Label of the library, from best to worst.
LABELS = [
    ("stable", "#2166ac"),
    ("marginal", "#1b9e77"),
    ("not proven", "#999999"),
    ("undecided", "#e6ab02"),
    ("unstable", "#b2182b"),
]
_MARGINAL, _UNPROVEN, _UNDECIDED = 1, 2, 3


def _subplots(columns: int) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(1, columns, layout="constrained", figsize=_size(columns))[1]


def _size(columns: int) -> tuple[float, float]:
    return 1 + 5 * columns, 4.5


def picture(columns: int, draw: Callable[[Any], object]) -> bytes | None:
    """A PNG for a notebook, if Matplotlib is there. A figure of pyplot would be shown twice."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return None
    figure = Figure(_size(columns), layout="constrained")
    draw(figure.subplots(1, columns))
    image = io.BytesIO()
    figure.savefig(image, format="png")
    return image.getvalue()


def _reduced(
    result: Map, at: Mapping[str, float]
) -> tuple[Array, NDArray[np.uint8], dict[str, Array]]:
    """`real`, NaN if failed, and the labels over the swept parameters that are not held."""
    if unknown := set(at) - set(result._swept):
        raise InputError(f"'{min(unknown)}' is not a swept parameter of this map")
    failed = (result.status == "failed").ravel()
    real, labels = np.where(failed, np.nan, result.real.ravel()), result._labels.ravel()
    best_first = np.lexsort((real, labels, failed))
    rank = best_first.argsort().reshape(result.real.shape)
    drawn: dict[str, Array] = {}
    for axis, name in enumerate(result._swept):
        if name is None:
            continue
        values = np.moveaxis(result.parameters[name], axis, -1)[(0,) * (rank.ndim - 1)]
        if name in at:
            rank = rank.take([np.abs(values - at[name]).argmin()], axis)
        elif len(values) > 1 and len(drawn) < 2:
            rank, drawn[name] = rank.take(values.argsort(), axis), np.sort(values)
    others = tuple(axis for axis, name in enumerate(result._swept) if name not in drawn)
    points = best_first[rank.max(axis=others) if drawn else rank.ravel()]
    return real[points], labels[points], drawn


def _scale_of(values: Array) -> str:
    geometric = len(values) > 2 and values[0] > 0 and values[-1] >= 10 * values[0]
    return "log" if geometric and np.allclose(np.diff(np.log(values), 2), 0) else "linear"


def _heat_map(ax: Axes, x: Array, y: Array, real: Array, label: str) -> None:
    from matplotlib.colors import TwoSlopeNorm

    shown = np.ma.masked_invalid(real.T)
    low, high = real.min(initial=0, where=~shown.mask.T), real.max(initial=0, where=~shown.mask.T)
    reach = max(-low, high) or 1
    norm = TwoSlopeNorm(0, low or -reach, high or reach)
    mesh = ax.pcolormesh(x, y, shown, cmap="RdBu_r", norm=norm, shading="nearest", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=label)
    columns, rows = np.nonzero(np.isnan(real))
    ax.plot(x[columns], y[rows], "kx", label="failed")
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), yscale=_scale_of(y))


def _overlay_verdicts(ax: Axes, x: Array, y: Array, real: Array, labels: NDArray[np.uint8]) -> None:
    """The boundary, dashed where it is an estimate, and the points that are neither side of it."""
    from matplotlib.colors import ListedColormap
    from matplotlib.patches import Patch

    solved = ~np.isnan(real)
    unsure = solved & np.isin(labels, [_UNPROVEN, _UNDECIDED])
    for known, style in [(solved & unsure.any(), "dashed"), (solved & ~unsure, "solid")]:
        if (real[known] < 0).any() and (real[known] > 0).any():
            values = np.ma.array(real, mask=~known).T
            ax.contour(x, y, values, levels=[0], colors="black", linewidths=1.2, linestyles=style)
    legend = []
    for label in (_MARGINAL, _UNPROVEN, _UNDECIDED):
        if not (here := solved & (labels == label)).any():
            continue
        name, colour = LABELS[label]
        if label == _UNPROVEN:
            ax.contourf(x, y, here.T.astype(float), [0.5, 1.5], colors="none", hatches=["//"])
            legend.append(Patch(facecolor="none", hatch="///", label=name))
        else:
            cells = np.where(here, 1.0, np.nan).T
            paint = ListedColormap([colour])
            ax.pcolormesh(x, y, cells, cmap=paint, shading="nearest", rasterized=True)
            legend.append(Patch(facecolor=colour, label=name))
    if legend:
        ax.legend(handles=legend)


def _curve(ax: Axes, x: Array, real: Array, labels: NDArray[np.uint8], stability: bool) -> None:
    ax.plot(x, real, color=_INK)
    failed = np.isnan(real)
    top = ax.get_xaxis_transform()
    ax.plot(x[failed], np.full(failed.sum(), 0.97), "kx", transform=top, label="failed")
    if not stability:
        return
    if (real < 0).any() and (real >= 0).any():
        ax.axhline(0, color="black", linestyle="--", linewidth=0.8)
    legend = []
    for label in np.unique(labels[~failed]):
        here, (name, colour) = ~failed & (labels == label), LABELS[label]
        legend += ax.plot(x[here], real[here], ".", color=colour, label=name)
    if legend:
        ax.legend(handles=legend)


def _histogram(ax: Axes, real: Array, labels: NDArray[np.uint8], stability: bool) -> None:
    real, labels = real[np.isfinite(real)], labels[np.isfinite(real)]
    edges = np.histogram_bin_edges(real, int(np.clip(np.sqrt(real.size), 5, 60))).tolist()
    if not stability or real.size == 0:
        ax.hist(real, edges, color=_INK)
        return
    present = np.unique(labels)
    names, colours = zip(*(LABELS[label] for label in present), strict=True)
    parts = [real[labels == label] for label in present]
    ax.hist(parts, edges, stacked=True, color=colours, label=names)
    ax.legend()


def plot_map(result: Map, ax: Axes | None, at: Mapping[str, float]) -> Axes:
    real, labels, drawn = _reduced(result, at)
    target: Axes = ax or _subplots(1)
    stability = result._shows_stability
    quantity = "spectral abscissa" if stability else "real part"
    if not drawn:
        _histogram(target, real, labels, stability)
        target.set(xlabel=quantity, ylabel="points")
        return target
    (across, x), *rest = drawn.items()
    if rest:
        _heat_map(target, x, rest[0][1], real, quantity)
        if stability:
            _overlay_verdicts(target, x, rest[0][1], real, labels)
    else:
        _curve(target, x, real, labels, stability)
    target.set(xlabel=across, ylabel=rest[0][0] if rest else quantity, xscale=_scale_of(x))
    return target


def plot_spectra(ax: Axes | None, spectra: Mapping[str, Roots]) -> Axes:
    target: Axes = ax or _subplots(1)
    for name, roots in spectra.items():
        values = np.concatenate([roots.values, roots.values[roots.values.imag > 0].conj()])
        face = "none" if name == "before" else None
        target.plot(values.real, values.imag, "o", markerfacecolor=face, label=name)
    target.axvline(0, color="black", linestyle="--", linewidth=0.8)
    target.set(xlabel="real part", ylabel="imaginary part")
    if len(spectra) > 1:
        target.legend()
    return target


def plot_optimum(optimum: Optimum, axes: tuple[Axes, Axes] | None) -> tuple[Axes, Axes]:
    progress, spectrum = _subplots(2) if axes is None else axes
    progress.plot(np.arange(optimum.history.size) + 1, np.minimum.accumulate(optimum.history))
    progress.set(xlabel="evaluation", ylabel="best objective so far")
    plot_spectra(spectrum, {"before": optimum.roots_before, "after": optimum.roots_after})
    return progress, spectrum
