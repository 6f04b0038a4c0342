"""Results as tables and labelled arrays. pandas and xarray are imported only when asked for."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from ._results import Map, Margins, Roots

_RESULTS = ("real", "imag", "residual", "status", "lower", "upper", "verdict")


def _package(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"to_{name}() needs {name}: pip install {name}") from error


def _results_of(result: Map) -> dict[str, Any]:
    columns = {name: getattr(result, name) for name in _RESULTS}
    return columns | {f"{name}_rest": values for name, values in result.equilibrium.items()}


def _frame(columns: list[tuple[str, Any]]) -> Any:
    # A parameter may have the name of a result.
    frame = _package("pandas").DataFrame(dict(enumerate(np.ravel(x) for _, x in columns)))
    return frame.set_axis([name for name, _ in columns], axis="columns")


def map_frame(result: Map) -> Any:
    return _frame([*result.parameters.items(), *_results_of(result).items()])


def margins_frame(result: Margins) -> Any:
    rest = [(name, getattr(result, name)) for name in ("to", "from_imag", "to_imag", "status")]
    return _frame([*result.parameters.items(), ("from", result.from_), *rest])


def roots_frame(roots: Roots) -> Any:
    parts = {"real": roots.values.real, "imag": roots.values.imag}
    columns = parts | {"multiplicity": roots.multiplicity, "residual": roots.residual}
    return _package("pandas").DataFrame(columns)


def map_dataset(result: Map) -> Any:
    dimensions, coordinates = [], {}
    for axis, (dimension, names) in enumerate(result._axes):
        dimensions.append(dimension)
        for name in names:
            along = np.moveaxis(result.parameters[name], axis, -1)
            coordinates[name] = (dimension, along[(0,) * (along.ndim - 1)])
    variables = {name: (dimensions, values) for name, values in _results_of(result).items()}
    attributes = {"method": result.summary["method"], "worst_case": result.worst_case.verdict}
    return _package("xarray").Dataset(variables, coordinates, attributes)
