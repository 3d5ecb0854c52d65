"""Translates a NESTML neuron into one step on a vector of neurons.

Branches become masks, so the code is vectorised as written and not at the compiler's discretion.
The order within a step is that of NESTML's own NEST target: update, onReceive, onCondition.
"""

import re
from collections import ChainMap
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any

import sympy
from pynestml.codegeneration.nest_unit_converter import NESTUnitConverter
from pynestml.symbols.integer_type_symbol import IntegerTypeSymbol
from pynestml.symbols.symbol import SymbolKind
from pynestml.symbols.unit_type_symbol import UnitTypeSymbol
from pynestml.utils.model_parser import ModelParser

from wmnest.engine.nestml.expressions import TIME_STEP, Expressions, is_integer
from wmnest.engine.nestml.terms import Algebra, Kind, Term, UnsupportedError, literal

# A masked body of more lines than this is skipped when no neuron of the vector needs it.
_CHEAP_LINES = 3


def declarations(blocks: list[Any]) -> Iterator[tuple[str, Any]]:
    """Each variable's name and declaration."""
    for block in blocks:
        for declaration in block.get_declarations():
            for variable in declaration.get_variables():
                yield variable.get_complete_name(), declaration


def port_symbols(model: Any) -> list[Any]:
    return model.get_spike_input_ports() + model.get_continuous_input_ports()


def kernel_context(model: Any, solvers: Mapping[str, Any]) -> dict[str, Any]:
    """What `kernel.cpp.jinja2` needs. `solvers` are ODE-toolbox's results."""
    _refuse_unsupported_declarations(model, solvers)
    return _Kernel(model, solvers).context()


def _refuse_unsupported_declarations(model: Any, solvers: Mapping[str, Any]) -> None:
    features = {
        "kernels and convolve()": solvers.get("kernel_buffers") or solvers.get("delta_factors"),
        "delayed variables": solvers.get("equations_with_delay_vars"),
        "vectors": model.get_vector_symbols(),
        "vector ports": any(port.has_vector_parameter() for port in port_symbols(model)),
        "the port qualifiers excitatory and inhibitory": any(
            port.has_input_qualifiers()
            for block in model.get_input_blocks()
            for port in block.get_input_ports()
        ),
        "equations of higher order": any(
            "'" in name for name, _ in declarations(model.get_state_blocks())
        ),
    }
    for feature, present in features.items():
        if present:
            raise UnsupportedError(feature)


class _Kernel:
    def __init__(self, model: Any, solvers: Mapping[str, Any]) -> None:
        self._model = model
        self._analytic = solvers.get("analytic_solver") or {}
        self._numeric = solvers.get("numeric_solver") or {}
        self._algebra = Algebra()
        self._translate = Expressions(self._algebra, self._look_up).translate
        self._serial = count()
        self._emits = False
        self._assignable: ChainMap[str, str] = ChainMap()
        self._inline = {
            inline.get_variable_name(): inline.get_expression()
            for block in model.get_equations_blocks()
            for inline in block.get_inline_expressions()
        }
        self._readable = {
            "__h": TIME_STEP,
            "e": literal("std::numbers::e"),
            "pi": literal("std::numbers::pi"),
            "t": Term("splat(time)", Kind.VECTOR),
        }

    def context(self) -> dict[str, Any]:
        model = self._model
        defaults, initial = {}, {}
        for name, declaration in declarations(model.get_parameters_blocks()):
            defaults[name] = self._fixed(declaration).code
            self._readable[name] = Term(f"P.{name}_", Kind.CONSTANT)
        for name, declaration in declarations(model.get_internals_blocks()):
            self._readable.setdefault(name, self._fixed(declaration))
        for name, declaration in declarations(model.get_state_blocks()):
            self._readable[name] = self._fixed(declaration)
            initial[name] = self._readable[name].code
        self._assignable.update({name: f"S_{name}" for name in initial})
        for name, expression in self._analytic.get("propagators", {}).items():
            self._readable[name] = self._solved(expression)
            if self._readable[name].varies:
                raise UnsupportedError("linear equations whose time constants depend on the state")
        for index, port in enumerate(port_symbols(model)):
            self._readable[port.name] = self._port(index, port)
        statements = self._step()
        unconditional = " ".join(line for line in statements if not line.startswith(" "))
        return {
            "always_used": re.findall(r"\bS_(\w+)", unconditional),
            "defaults": defaults,
            "initial": initial,
            "statements": statements,
            "constants": self._algebra.constants,
        }

    def _look_up(self, name: str) -> Term:
        if name in self._assignable:
            return Term(self._assignable[name], Kind.VECTOR)
        if name in self._inline:
            return self._translate(self._inline[name])
        if name not in self._readable:
            raise UnsupportedError(f"the use of {name!r} in this place")
        return self._readable[name]

    def _fixed(self, declaration: Any) -> Term:
        term = self._declared_value(declaration)
        if term.varies:
            raise UnsupportedError("declarations that depend on the time")
        return term

    def _declared_value(self, declaration: Any) -> Term:
        if not declaration.has_expression():
            return literal(0)
        expression = declaration.get_expression()
        term = self._translate(expression)
        if declaration.get_data_type().is_integer and not is_integer(expression):
            return self._algebra.apply("std::trunc({})", term)
        return term

    def _port(self, index: int, port: Any) -> Term:
        term = Term(f"in[{index} * ROW]", Kind.VECTOR)
        if not isinstance(port.get_type_symbol(), UnitTypeSymbol):
            return term
        factor = NESTUnitConverter.get_factor(port.get_type_symbol().unit.unit)
        return term if factor == 1 else self._algebra.product("*", literal(factor), term)

    def _solved(self, expression: str) -> Term:
        return self._translate(ModelParser.parse_expression(expression), typed=False)

    def _step(self) -> list[str]:
        lines = []
        for block in self._model.get_update_blocks():
            lines += self._body(block.get_stmts_body(), None)
        for block in self._model.get_on_receive_blocks():
            arrived = Term(self._readable[block.get_port_name()].code, Kind.VECTOR)
            lines += self._branches([(arrived, block.get_stmts_body())], None)
        for block in self._model.get_on_condition_blocks():
            condition = self._translate(block.get_cond_expr())
            lines += self._branches([(condition, block.get_stmts_body())], None)
        return lines

    def _body(self, body: Any, mask: str | None) -> list[str]:
        """The statements for the lanes in `mask`, or for all."""
        self._assignable = self._assignable.new_child()
        lines = [
            line for statement in body.get_stmts() for line in self._statement(statement, mask)
        ]
        self._assignable = self._assignable.parents
        return lines

    def _statement(self, statement: Any, mask: str | None) -> list[str]:
        if statement.is_compound_stmt():
            if not statement.compound_stmt.is_if_stmt():
                raise UnsupportedError("for and while loops")
            return self._if(statement.compound_stmt.get_if_stmt(), mask)
        small = statement.small_stmt
        if small.is_assignment():
            return [self._assignment(small.get_assignment(), mask)]
        if small.is_declaration():
            return self._declaration(small.get_declaration())
        if not small.is_function_call():
            raise UnsupportedError("return statements")
        call = small.get_function_call()
        if call.get_name() == "integrate_odes":
            return self._integrate([str(argument) for argument in call.get_args()], mask)
        if call.get_name() == "emit_spike" and not call.get_args():
            return self._emit(mask)
        raise UnsupportedError(f"the statement {call}")

    def _if(self, statement: Any, mask: str | None) -> list[str]:
        clauses = [statement.get_if_clause(), *statement.get_elif_clauses()]
        branches = [(self._translate(c.get_condition()), c.get_stmts_body()) for c in clauses]
        if statement.has_else_clause():
            otherwise = Term("every_lane()", Kind.MASK)
            branches.append((otherwise, statement.get_else_clause().get_stmts_body()))
        return self._branches(branches, mask)

    def _branches(self, branches: list[tuple[Term, Any]], mask: str | None) -> list[str]:
        """Each lane takes the first branch whose condition held before any of them ran."""
        decisions, bodies = [], []
        remaining = mask or "every_lane()"
        for condition, body in branches:
            taken = f"mask{next(self._serial)}"
            decisions.append(
                f"const Mask {taken} = both({remaining}, {self._algebra.mask(condition)});"
            )
            remaining = f"both({remaining}, invert({taken}))"
            lines = self._body(body, taken)
            if len(lines) > _CHEAP_LINES or any("wmnest::" in line for line in lines):
                lines = [f"if (any({taken})) {{", *(f"  {line}" for line in lines), "}"]
            bodies += lines
        return decisions + bodies

    def _assignment(self, assignment: Any, mask: str | None) -> str:
        name = assignment.get_variable().get_complete_name()
        if name not in self._assignable:
            raise UnsupportedError(f"assignment to {name!r}, which is not part of the state")
        old, value = self._look_up(name), self._translate(assignment.get_expression())
        if assignment.is_compound_sum or assignment.is_compound_minus:
            pattern = "({} + {})" if assignment.is_compound_sum else "({} - {})"
            value = self._algebra.apply(pattern, old, value)
        elif assignment.is_compound_product or assignment.is_compound_quotient:
            value = self._algebra.product(
                "*" if assignment.is_compound_product else "/", old, value
            )
        elif not assignment.is_direct_assignment:
            raise UnsupportedError("integer division")
        symbol = assignment.get_scope().resolve_to_symbol(name, SymbolKind.VARIABLE)
        whole = is_integer(assignment.get_expression()) and not assignment.is_compound_quotient
        if isinstance(symbol.get_type_symbol(), IntegerTypeSymbol) and not whole:
            value = self._algebra.apply("std::trunc({})", value)
        return _store(old.code, self._algebra.vector(value), mask)

    def _declaration(self, declaration: Any) -> list[str]:
        if declaration.has_size_parameter():
            raise UnsupportedError("vectors")
        value, lines = self._algebra.vector(self._declared_value(declaration)), []
        for variable in declaration.get_variables():
            local = f"local{next(self._serial)}_{variable.get_name()}"
            self._assignable[variable.get_name()] = local
            lines.append(f"Vec {local} = {value};")
        return lines

    def _emit(self, mask: str | None) -> list[str]:
        if self._emits:
            raise UnsupportedError("more than one emit_spike()")
        self._emits = True
        payload = self._assignable.maps[-1].get("payload", "splat(1)")
        return [f"emitted = {mask or 'every_lane()'};", f"payloads[group] = {payload};"]

    def _integrate(self, chosen: list[str], mask: str | None) -> list[str]:
        """Exact propagators for the linear equations, and forward Euler for the rest."""
        updates = {
            name: f"{name} + __h * ({slope})"
            for name, slope in self._numeric.get("update_expressions", {}).items()
        }
        for name, update in self._analytic.get("update_expressions", {}).items():
            updates[name] = self._collected(update)
        computed, stored = [], []
        for name, update in updates.items():
            if name in chosen or not chosen:
                new = f"next{next(self._serial)}_{name}"
                computed.append(f"const Vec {new} = {self._algebra.vector(self._solved(update))};")
                stored.append(_store(f"S_{name}", new, mask))
        return computed + stored

    def _collected(self, update: str) -> str:
        """One product for each variable: ODE-toolbox's expanded form cancels badly in floats."""
        variables = ModelParser.parse_expression(update).get_variables()
        symbols = {v.get_name(): sympy.Symbol(v.get_name()) for v in variables}
        varying = [symbol for name, symbol in symbols.items() if self._look_up(name).varies]
        parts = sympy.collect(sympy.expand(sympy.sympify(update, symbols)), varying, evaluate=False)
        return " + ".join(f"({parts[key]}) * ({key})" for key in sorted(parts, key=str))


def _store(target: str, value: str, mask: str | None) -> str:
    return f"{target} = {f'select({mask}, {value}, {target})' if mask else value};"
