"""Linear systems of python-control, as the plant or the controller of a study."""

from typing import Any

import numpy as np

from ._core import InputError


def is_system(value: Any) -> bool:
    return hasattr(value, "dt") and (hasattr(value, "A") or hasattr(value, "den"))


def loop_side(system: Any, place: str, *, as_matrices: bool) -> Any:
    """Matrices stay matrices, since their transfer function would hide and round their modes."""
    if not is_system(system) and not all(hasattr(system, letter) for letter in "ABCD"):
        raise InputError(f"{place}: expected a dict, or a linear system of python-control")
    if getattr(system, "dt", 0):
        raise InputError(f"{place}: the system is in discrete time")
    if not hasattr(system, "A"):
        if not as_matrices and hasattr(system, "noutputs"):
            return _transfer_matrix(system)
        try:
            system = system.to_ss()
        except (ValueError, NotImplementedError) as error:
            raise InputError(f"{place}: {error}; the kind 'feedback' takes it as it is") from None
    matrices = {letter: np.asarray(getattr(system, letter), dtype=float) for letter in "ABCD"}
    if matrices["A"].size > 0:
        return matrices
    return {"D": matrices["D"]} if as_matrices else matrices["D"].tolist()


def _transfer_matrix(system: Any) -> list[list[str]]:
    return [
        [f"({_polynomial(num)})/({_polynomial(den)})" for num, den in zip(*row, strict=True)]
        for row in zip(system.num, system.den, strict=True)
    ]


def _polynomial(descending: Any) -> str:
    powers = range(len(descending) - 1, -1, -1)
    pairs = zip(descending, powers, strict=True)
    return " + ".join(f"{float(coefficient)!r}*s^{power}" for coefficient, power in pairs)
