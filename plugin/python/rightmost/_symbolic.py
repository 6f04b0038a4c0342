"""SymPy objects as the text of a study. This module is imported only once one has been met."""

from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.printing.str import StrPrinter

from ._core import InputError

_NAMES = {"Abs": "abs", "ceiling": "ceil", "Max": "max", "Min": "min"}


class _Printer(StrPrinter):  # type: ignore[misc]
    def __init__(self, place: str) -> None:
        super().__init__()
        self._place = place

    def _print_Float(self, number: Any) -> str:
        return repr(float(number))

    def _print_ImaginaryUnit(self, _: Any) -> str:
        return "1i"

    def _print_Exp1(self, _: Any) -> str:
        return "exp(1)"

    def _print_Infinity(self, _: Any) -> str:
        return "inf"

    def _print_NegativeInfinity(self, _: Any) -> str:
        return "-inf"

    def _print_Equality(self, equation: Any) -> str:
        return f"{self._print(equation.lhs)} = {self._print(equation.rhs)}"

    def _print_Function(self, call: Any) -> str:
        name = call.func.__name__
        return f"{_NAMES.get(name, name)}({self.stringify(call.args, ', ')})"

    def _print_LatticeOp(self, call: Any) -> str:
        first, *others = sorted(map(self._print, call.args))
        for other in others:
            first = f"{_NAMES.get(call.func.__name__, call.func.__name__)}({first}, {other})"
        return str(first)

    def _print_Derivative(self, derivative: Any) -> str:
        if set(map(str, derivative.variables)) != {"t"}:
            raise InputError(f"{self._place}: the time is named t, and {derivative} has another")
        if derivative.expr.args == derivative.variables[:1] and _is_unknown(derivative.expr):
            return self._primed(derivative, derivative.variables[0])
        worked_out = derivative.doit()
        if worked_out == derivative:
            raise InputError(f"{self._place}: SymPy cannot work out {derivative}")
        return f"({self._print(worked_out)})"

    def _print_Subs(self, held: Any) -> str:
        """This is how SymPy writes x'(t - tau)."""
        inner = held.expr
        is_signal = isinstance(inner, sympy.Derivative) and _is_unknown(inner.expr)
        if not is_signal or {inner.expr.args} != {tuple(held.variables)}:
            raise InputError(f"{self._place}: a study cannot hold {held}")
        return self._primed(inner, held.point[0])

    def _primed(self, derivative: Any, time: Any) -> str:
        primes = "'" * int(derivative.derivative_count)
        return f"{derivative.expr.func.__name__}{primes}({self._print(time)})"

    def _print_Integral(self, integral: Any) -> str:
        if len(integral.limits) != 1 or len(integral.limits[0]) != 3:
            raise InputError(f"{self._place}: {integral} must have one variable and both limits")
        return f"integral({self.stringify([integral.function, *integral.limits[0]], ', ')})"


def _is_unknown(expression: Any) -> bool:
    return isinstance(expression, AppliedUndef) and len(expression.args) == 1


def text_of(value: Any, place: str, *, is_equation: bool) -> Any:
    """The text of an expression, or rows of such for a matrix."""
    if isinstance(value, sympy.MatrixBase):
        if is_equation:
            return [text_of(entry, place, is_equation=True) for entry in value]
        return [[text_of(x, place, is_equation=False) for x in row] for row in value.tolist()]
    if hasattr(value, "_expr_mat"):
        return text_of(value._expr_mat, place, is_equation=False)
    if hasattr(value, "to_expr"):
        # It would cancel what a transfer function has above and below.
        parts = (text_of(part, place, is_equation=False) for part in (value.num, value.den))
        return "({})/({})".format(*parts)
    text = _Printer(place).doprint(value)
    return f"{text} = 0" if is_equation and not isinstance(value, sympy.Equality) else text
