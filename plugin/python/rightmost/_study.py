"""Studies from files and from Python objects."""

from __future__ import annotations

import itertools
import json
import numbers
import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _core
from ._core import InputError

_MATRIX_KEYS = frozenset({"matrix", "mass", "A", "B", "C", "D"})
_matrix_numbers = itertools.count()


class Study:
    """The description of a problem, with the keys of a study file as keyword arguments.

    A matrix may be a NumPy array or a SciPy sparse matrix, and the plant of a closed loop may be a
    python-control system.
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
        plain = self._plain(value, path.split("."), matrices)
        self._native.set(path, json.dumps(plain, ensure_ascii=False), matrices)
        return self

    def _plain(self, value: Any, path: list[str], matrices: dict[str, _core.Matrix]) -> Any:
        """The value as JSON, in which each large matrix is the name that it gets in `matrices`."""
        if path[-1] == "plant" and not isinstance(value, Mapping):
            value = _plant_from_system(value)
        is_matrix = path[0] == "model" and path[-1] in _MATRIX_KEYS and "controller" not in path
        if is_matrix and (hasattr(value, "tocoo") or _is_numeric_array(value)):
            # An unpickled study has names that another process gave out.
            names = (f"<matrix {number}>" for number in _matrix_numbers)
            name = next(itertools.filterfalse(self._native.has_matrix, names))
            matrices[name] = _native_matrix(value, ".".join(path))
            return name
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if isinstance(value, Mapping):
            return {
                str(key): self._plain(item, [*path, str(key)], matrices)
                for key, item in value.items()
            }
        if isinstance(value, (list, tuple, range)):
            return [self._plain(item, [*path, str(i)], matrices) for i, item in enumerate(value)]
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, complex):
            return [value.real, value.imag]
        if value is None or isinstance(value, (str, bool, int)):
            return value
        if isinstance(value, numbers.Real):
            return float(value)
        raise InputError(f"{'.'.join(path)}: a study cannot hold a {type(value).__name__}")


def _is_numeric_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "biufc"


def _native_matrix(matrix: Any, place: str) -> _core.Matrix:
    if matrix.ndim != 2 or matrix.dtype.kind == "c":
        raise InputError(f"{place}: a matrix is real and has two dimensions")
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


def _plant_from_system(system: Any) -> dict[str, Any]:
    if hasattr(system, "to_ss") and not hasattr(system, "A"):
        system = system.to_ss()
    if not all(hasattr(system, letter) for letter in "ABCD"):
        raise InputError("model.plant: expected a dict, or a linear system of python-control")
    if getattr(system, "dt", 0):
        raise InputError("model.plant: the system is in discrete time")
    return {letter: np.asarray(getattr(system, letter), dtype=float) for letter in "ABCD"}
