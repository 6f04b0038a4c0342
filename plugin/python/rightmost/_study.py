"""Studies from files and from Python objects."""

from __future__ import annotations

import itertools
import json
import numbers
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core, _systems
from ._core import InputError

_MATRIX_KEYS = frozenset({"matrix", "mass", "A", "B", "C", "D"})
_TOP_KEYS = frozenset(
    {"parameters", "points", "samples", "seed", "model", "target", "exclude"}
    | {"solver", "objective", "optimizer", "version"}
)
_matrix_numbers = itertools.count()


class Study:
    """The description of a problem, with the keys of a study file as keyword arguments.

    A parameter that is an array is swept over it. A matrix may be a NumPy array or a SciPy sparse
    matrix, a plant or a controller a python-control system, and a formula a SymPy expression.
    """

    def __init__(self, **keys: Any) -> None:
        self._native = _core.Study.from_text("", "")
        # The parameters go last, or one could hide a key of the same name.
        for key in sorted(keys, key=lambda name: name == "parameters"):
            self.set(key, keys[key])

    @classmethod
    def from_file(cls, path: str | os.PathLike[str]) -> Study:
        return cls._around(_core.Study.from_file(os.fspath(path)))

    @classmethod
    def from_text(cls, yaml: str, folder: str | os.PathLike[str] = "") -> Study:
        """File names in the text are relative to `folder`."""
        return cls._around(_core.Study.from_text(yaml, os.fspath(folder)))

    @classmethod
    def _around(cls, native: _core.Study) -> Study:
        study = cls()
        study._native = native
        return study

    def __copy__(self) -> Study:
        return self._around(self._native.copy())

    def __deepcopy__(self, memo: object) -> Study:
        return self.__copy__()

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_native": self._native.state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state, _native=_core.Study.from_state(state["_native"]))

    def set(self, path: str, value: Any) -> Study:
        """Changes a parameter, given by name, or any key, given by dotted path."""
        matrices: dict[str, _core.Matrix] = {}
        has_kind = path == "model" and isinstance(value, Mapping) and "kind" in value
        kind = value["kind"] if has_kind else self._native.kind()
        plain = self._plain(value, path.split("."), kind, matrices)
        self._native.set(path, json.dumps(plain, ensure_ascii=False), matrices)
        return self

    def _plain(
        self, value: Any, path: list[str], kind: str, matrices: dict[str, _core.Matrix]
    ) -> Any:
        """The value as JSON, in which each large matrix is the name that it gets in `matrices`."""
        place = ".".join(path)
        if _is_symbolic(value):
            from . import _symbolic

            return _symbolic.text_of(value, place, is_equation=path[:2] == ["model", "equations"])
        if _names_a_parameter(path) and _is_array(value):
            value = _sweep(value, place)
        if path in (["model", "plant"], ["model", "controller"]) and not isinstance(value, Mapping):
            if kind != "feedback" or _systems.is_system(value):
                value = _systems.loop_side(value, place, as_matrices=kind != "feedback")
            elif hasattr(value, "tocoo"):
                value = value.toarray()
        is_matrix = path[0] == "model" and path[-1] in _MATRIX_KEYS and "equilibrium" not in path
        # The rows of a controller may hold design variables.
        is_matrix = is_matrix and (hasattr(value, "tocoo") or "controller" not in path)
        if is_matrix and (hasattr(value, "tocoo") or _is_numeric_array(value)):
            # An unpickled study has names that another process gave out.
            names = (f"<matrix {number}>" for number in _matrix_numbers)
            name = next(itertools.filterfalse(self._native.has_matrix, names))
            matrices[name] = _native_matrix(value, place)
            return name
        if hasattr(value, "__array__"):
            value = np.asarray(value).tolist()
        if isinstance(value, Mapping):
            named = ((_name_of(key), item) for key, item in value.items())
            return {key: self._plain(item, [*path, key], kind, matrices) for key, item in named}
        if isinstance(value, (list, tuple, range)):
            return [
                self._plain(item, [*path, str(i)], kind, matrices) for i, item in enumerate(value)
            ]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, complex):
            return [value.real, value.imag]
        if value is None or isinstance(value, (str, bool, int)):
            return value
        if isinstance(value, numbers.Real):
            return float(value)
        raise InputError(f"{place}: a study cannot hold a {type(value).__name__}")


def _is_symbolic(value: Any) -> bool:
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, (sympy.Basic, sympy.MatrixBase))


def _name_of(key: Any) -> str:
    # The key x(t) of SymPy names the unknown x.
    return str(key).removesuffix("(t)") if _is_symbolic(key) else str(key)


def _names_a_parameter(path: list[str]) -> bool:
    return path[0] not in _TOP_KEYS if len(path) == 1 else path[:-1] == ["parameters"]


def _is_array(value: Any) -> bool:
    """A plain list is none, since [a, b] may be meant as a range."""
    return isinstance(value, range) or getattr(value, "ndim", 0) > 0


def _sweep(values: Any, place: str) -> dict[str, Any]:
    if getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"{place}: a sweep has one dimension; the grid of all sweeps is made for you"
        )
    return {"values": values}


def _is_numeric_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def _native_matrix(matrix: Any, place: str) -> _core.Matrix:
    if matrix.ndim != 2 or matrix.dtype.kind == "c":
        raise InputError(
            f"{place}: a matrix is real and has two dimensions; name a file for a complex one"
        )
    if hasattr(matrix, "tocoo"):
        entries = matrix.tocoo()
        rows, columns, values = entries.row, entries.col, entries.data
    else:
        rows, columns = np.nonzero(matrix)
        values = np.asarray(matrix)[rows, columns]
    try:
        return _core.matrix(
            matrix.shape[0],
            matrix.shape[1],
            np.ascontiguousarray(rows, dtype=np.int64),
            np.ascontiguousarray(columns, dtype=np.int64),
            np.ascontiguousarray(values, dtype=np.float64),
        )
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
