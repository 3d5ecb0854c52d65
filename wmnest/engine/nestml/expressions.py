"""Translates NESTML expressions into terms. Whatever is not known here is refused by name."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from pynestml.codegeneration.printers.c_simple_expression_printer import CSimpleExpressionPrinter
from pynestml.codegeneration.printers.constant_printer import ConstantPrinter
from pynestml.meta_model.ast_simple_expression import ASTSimpleExpression
from pynestml.symbols.integer_type_symbol import IntegerTypeSymbol

from wmnest.engine.nestml.terms import ONE, Algebra, Kind, Term, UnsupportedError, literal

TIME_STEP = Term("h", Kind.CONSTANT)

_SAME_IN_CPP = "exp expm1 log10 sin cos tan sinh cosh tanh erf erfc ceil floor round".split()  # noqa: SIM905
_FUNCTIONS = {name: f"std::{name}({{}})" for name in _SAME_IN_CPP} | {
    "ln": "std::log({})",
    "abs": "std::fabs({})",
    "min": "std::fmin({}, {})",
    "max": "std::fmax({}, {})",
    "pow": "std::pow({}, {})",
    "clip": "std::fmin(std::fmax({}, {}), {})",
}
_COMPARISONS = {
    "is_lt": "<",
    "is_le": "<=",
    "is_eq": "==",
    "is_ne": "!=",
    "is_ne2": "!=",
    "is_ge": ">=",
    "is_gt": ">",
}
# NESTML's own printer, so that both layouts convert the units of literals alike.
_LITERALS = CSimpleExpressionPrinter(None, ConstantPrinter(), None)


def is_integer(node: Any) -> bool:
    return isinstance(node.type, IntegerTypeSymbol)


def _is_number(node: Any) -> bool:
    return isinstance(node, ASTSimpleExpression) and node.is_numeric_literal()


class Expressions:
    def __init__(self, algebra: Algebra, look_up: Callable[[str], Term]) -> None:
        self._algebra = algebra
        self._look_up = look_up

    def translate(self, node: Any, typed: bool = True) -> Term:
        """`typed` is false for ODE-toolbox's results, which NESTML's checker has not seen."""
        if isinstance(node, ASTSimpleExpression):
            term = self._simple(node, typed)
        else:
            term = self._compound(node, typed)
        factor = node.get_implicit_conversion_factor()
        return self._algebra.product("*", literal(factor), term) if factor and factor != 1 else term

    def _simple(self, node: Any, typed: bool) -> Term:
        if node.is_string():
            raise UnsupportedError("strings")
        if node.is_function_call():
            call = node.get_function_call()
            return self._call(call.get_name(), [self.translate(a, typed) for a in call.get_args()])
        if node.is_variable() and not node.is_numeric_literal_with_unit():
            return self._look_up(node.get_variable().get_complete_name())
        return literal(_LITERALS.print_simple_expression(node))

    def _call(self, name: str, arguments: list[Term]) -> Term:
        if name in ("resolution", "timestep"):
            return TIME_STEP
        if name == "steps" and not arguments[0].varies:
            return self._algebra.apply("std::ceil({} / {} - 1e-9)", arguments[0], TIME_STEP)
        if name not in _FUNCTIONS:
            raise UnsupportedError(f"the function {name}()")
        return self._algebra.apply(_FUNCTIONS[name], *arguments)

    def _compound(self, node: Any, typed: bool) -> Term:
        if node.is_compound_expression():
            return self._binary(node, typed)
        if node.is_ternary_operator():
            parts = node.get_condition(), node.get_if_true(), node.get_if_not()
            return self._algebra.choose(*(self.translate(part, typed) for part in parts))
        inner = self.translate(node.get_expression(), typed)
        if node.is_logical_not:
            return self._algebra.logical("not", inner)
        if node.is_unary_operator() and node.get_unary_operator().is_unary_tilde:
            raise UnsupportedError("bit operators")
        if node.is_unary_operator() and node.get_unary_operator().is_unary_minus:
            return self._algebra.product("*", literal(-1), inner)
        return inner

    def _binary(self, node: Any, typed: bool) -> Term:
        algebra, operator = self._algebra, node.get_binary_operator()
        left, right = self.translate(node.get_lhs(), typed), self.translate(node.get_rhs(), typed)

        def operator_is(flag: str) -> bool:
            return getattr(operator, flag, False)

        for flag, symbol in _COMPARISONS.items():
            if operator_is(flag):
                return algebra.compare(symbol, left, right)
        if operator_is("is_logical_and") or operator_is("is_logical_or"):
            return algebra.logical("and" if operator.is_logical_and else "or", left, right)
        if operator_is("is_plus_op") or operator_is("is_minus_op"):
            return algebra.apply("({} + {})" if operator.is_plus_op else "({} - {})", left, right)
        if operator_is("is_times_op"):
            return algebra.product("*", left, right)
        if operator_is("is_div_op"):
            integers = typed and is_integer(node.get_lhs()) and is_integer(node.get_rhs())
            if integers and not _is_number(node.get_rhs()):
                raise UnsupportedError("division of one integer by another")
            return algebra.product("/", left, right)
        if operator_is("is_modulo_op"):
            return algebra.apply("std::fmod({}, {})", left, right)
        if operator_is("is_pow_op"):
            exponent = node.get_rhs().get_numeric_literal() if _is_number(node.get_rhs()) else None
            if exponent in (1, 2, 3, 4):
                return reduce(lambda a, b: algebra.product("*", a, b), [left] * int(exponent), ONE)
            return algebra.apply(_FUNCTIONS["pow"], left, right)
        raise UnsupportedError("bit operators")
