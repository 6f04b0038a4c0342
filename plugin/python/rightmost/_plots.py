"""The charts of results. Matplotlib is imported only when one is drawn."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._core import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from ._results import Map, Optimum, Roots

Array = NDArray[np.float64]
_STABLE, _UNSTABLE = "#2166ac", "#b2182b"


def _subplots(columns: int) -> Any:
    try:
        from matplotlib import pyplot
    except ImportError as error:
        raise ImportError("plot() needs Matplotlib: pip install matplotlib") from error
    return pyplot.subplots(1, columns, layout="constrained", figsize=(1 + 5 * columns, 4.5))[1]


def _reduced(result: Map, at: Mapping[str, float]) -> tuple[Array, dict[str, Array]]:
    """`real` over the swept parameters that are not held, NaN if failed, and their values."""
    if unknown := set(at) - set(result._swept):
        raise InputError(f"'{min(unknown)}' is not a swept parameter of this map")
    real = np.where(result.status == "failed", np.nan, result.real)
    drawn: dict[str, Array] = {}
    for axis, name in enumerate(result._swept):
        if name is None:
            continue
        values = np.moveaxis(result.parameters[name], axis, -1)[(0,) * (real.ndim - 1)]
        if name in at:
            real = real.take([np.abs(values - at[name]).argmin()], axis)
        elif len(values) > 1 and len(drawn) < 2:
            real, drawn[name] = real.take(values.argsort(), axis), np.sort(values)
    if not drawn:
        return real.ravel(), drawn
    others = tuple(axis for axis, name in enumerate(result._swept) if name not in drawn)
    return real.max(axis=others), drawn


def _scale_of(values: Array) -> str:
    geometric = len(values) > 2 and values[0] > 0 and values[-1] >= 10 * values[0]
    return "log" if geometric and np.allclose(np.diff(np.log(values), 2), 0) else "linear"


def _heat_map(ax: Axes, x: Array, y: Array, real: Array, label: str, stability: bool) -> None:
    from matplotlib.colors import TwoSlopeNorm

    shown = np.ma.masked_invalid(real.T)
    low, high = real.min(initial=0, where=~shown.mask.T), real.max(initial=0, where=~shown.mask.T)
    reach = max(-low, high) or 1
    norm = TwoSlopeNorm(0, low or -reach, high or reach)
    mesh = ax.pcolormesh(x, y, shown, cmap="RdBu_r", norm=norm, shading="nearest", rasterized=True)
    ax.figure.colorbar(mesh, ax=ax, label=label)
    if stability and low < 0 < high:
        ax.contour(x, y, shown, levels=[0], colors="black", linewidths=1.2)
    columns, rows = np.nonzero(np.isnan(real))
    ax.plot(x[columns], y[rows], "kx", label="failed")
    ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]), yscale=_scale_of(y))


def plot_map(result: Map, ax: Axes | None, at: Mapping[str, float]) -> Axes:
    real, drawn = _reduced(result, at)
    target: Axes = ax or _subplots(1)
    stability = result._shows_stability
    label = "spectral abscissa" if stability else "real part"
    if not drawn:
        finite = real[np.isfinite(real)]
        edges = np.histogram_bin_edges(finite, int(np.clip(np.sqrt(finite.size), 5, 60))).tolist()
        sides = [finite[finite < 0], finite[finite >= 0]]
        colours = [_STABLE, _UNSTABLE if stability else _STABLE]
        target.hist(sides, edges, stacked=True, color=colours)
        target.set(xlabel=label, ylabel="points")
        return target
    (across, x), *rest = drawn.items()
    if rest:
        _heat_map(target, x, rest[0][1], real, label, stability)
    else:
        target.plot(x, real, color=_STABLE)
        failed = x[np.isnan(real)]
        top = target.get_xaxis_transform()
        target.plot(failed, np.full(failed.size, 0.97), "kx", transform=top, label="failed")
        if stability and (real < 0).any() and (real >= 0).any():
            target.axhline(0, color="black", linestyle="--", linewidth=0.8)
    target.set(xlabel=across, ylabel=rest[0][0] if rest else label, xscale=_scale_of(x))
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
