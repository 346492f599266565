"""Walking and changing expression trees without disturbing how they were written."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache

import sympy as sp
from sympy.core.function import AppliedUndef

from symqueue.algebra.lhopital import Lim
from symqueue.notation.transforms import Coefficient, ContourIntegral
from symqueue.proof.polynomials import Polynomials

OVER_A_RANGE = (sp.Sum, sp.Product, sp.Integral)
BINDERS = (*OVER_A_RANGE, Lim, ContourIntegral, Coefficient)


def over(kind: type, body: sp.Expr, limits: Sequence[sp.Basic]) -> sp.Expr:
    """A sum, product or integral. SymPy's constructors would evaluate the body and merge nested ones."""
    node = sp.Expr.__new__(kind, body, sp.Tuple(*limits))
    node.is_commutative = body.is_commutative
    return node


def rebuild(expr: sp.Basic, args: Sequence[sp.Basic]) -> sp.Basic:
    """`expr` with other arguments, unevaluated."""
    if all(new is old for new, old in zip(args, expr.args, strict=True)):
        return expr
    if isinstance(expr, OVER_A_RANGE) and len(args) == 2:
        return over(expr.func, args[0], args[1])
    if isinstance(expr, sp.And | sp.Or):
        joined = sp.Basic.__new__(expr.func, *args)
        joined._argset = frozenset(args)
        return joined
    if expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Relational or is_elementary(expr):
        return expr.func(*args, evaluate=False)
    return expr.func(*args)


def is_elementary(expr: sp.Basic) -> bool:
    """Whether `expr` applies one of SymPy's own functions."""
    return isinstance(expr, sp.Function | sp.Min | sp.Max) and (
        not isinstance(expr, AppliedUndef) and type(expr).__module__.startswith("sympy.")
    )


def bound_variable(expr: sp.Basic) -> sp.Symbol | None:
    """The variable that `expr` binds in its first argument."""
    if isinstance(expr, OVER_A_RANGE):
        return expr.args[1][0] if len(expr.args) == 2 else None
    return expr.args[1] if isinstance(expr, BINDERS) else None


def binds_otherwise(expr: sp.Basic) -> bool:
    """Whether `expr` binds variables in a way that only SymPy knows."""
    return isinstance(expr, (sp.Derivative, sp.Subs, sp.Lambda, sp.Limit, *OVER_A_RANGE)) and (
        bound_variable(expr) is None
    )


def rebound(
    binder: sp.Basic, variable: sp.Symbol, body: sp.Expr, outer: Callable[[sp.Basic], sp.Basic] = lambda x: x
) -> sp.Basic:
    """`binder` with another variable and body, and with `outer` applied to its limits."""
    if isinstance(binder, OVER_A_RANGE):
        return over(binder.func, body, [variable, *map(outer, binder.args[1][1:])])
    return binder.func(body, variable, *map(outer, binder.args[2:]))


def substitute(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    """Replaces free symbols all at once, evaluating nothing and capturing nothing."""
    if expr.is_Symbol and not isinstance(expr, sp.Indexed):
        return values.get(expr, expr)
    if not expr.args or not values or isinstance(expr, sp.IndexedBase):
        return expr
    if binds_otherwise(expr):
        return expr.subs(values, simultaneous=True) if values.keys() & expr.free_symbols else expr
    if (variable := bound_variable(expr)) is None:
        return rebuild(expr, [substitute(argument, values) for argument in expr.args])
    inner = {old: new for old, new in values.items() if old != variable and expr.args[0].has(old)}
    if any(variable in new.free_symbols for new in inner.values()):
        inner[variable] = sp.Dummy(variable.name, **variable.assumptions0)
        variable = inner[variable]
    return rebound(expr, variable, substitute(expr.args[0], inner), lambda limit: substitute(limit, values))


def conjuncts(relation: sp.Basic) -> list[sp.Basic]:
    if isinstance(relation, sp.And):
        return [part for argument in relation.args for part in conjuncts(argument)]
    return [relation]


def negation(relation: sp.Basic) -> sp.Basic:
    opposite = {"==": "!=", "!=": "==", "<": ">=", ">=": "<", ">": "<=", "<=": ">"}[relation.rel_op]
    return sp.Rel(relation.lhs, relation.rhs, opposite, evaluate=False)


def is_atom(expr: sp.Basic) -> bool:
    """Whether algebra must take `expr` as an unknown: a(z), X[n], an expectation, a sum."""
    if not isinstance(expr, sp.Expr) or not expr.args:
        return False
    return not (expr.is_Add or expr.is_Mul or expr.is_Pow or is_elementary(expr))


def surface(expr: sp.Basic) -> Iterator[sp.Basic]:
    """The atoms and symbols of `expr` that lie inside no atom."""
    if is_atom(expr) or expr.is_Symbol:
        yield expr
    else:
        for argument in expr.args:
            yield from surface(argument)


def replace_surface(expr: sp.Basic, values: Mapping[sp.Basic, sp.Basic]) -> sp.Basic:
    if expr in values:
        return values[expr]
    if is_atom(expr) or not expr.args:
        return expr
    arguments = [replace_surface(argument, values) for argument in expr.args]
    if tuple(arguments) == expr.args:
        return expr
    return expr.func(*arguments) if isinstance(expr, sp.Expr) else rebuild(expr, arguments)


class Unknowns:
    """Stands a symbol in for each atom, so that plain algebra can run, and puts the atoms back."""

    def __init__(self) -> None:
        self.symbols: dict[sp.Basic, sp.Symbol] = {}
        self.atoms: dict[sp.Symbol, sp.Basic] = {}
        self._names: set[str] = set()

    def hide(self, expr: sp.Basic) -> sp.Basic:
        for atom in surface(expr):
            if atom not in self.symbols:
                symbol = _stand_in(atom) if atom.args else atom
                # To `decide`, symbols of one name are one unknown; a model's k is not a script's k.
                while symbol.name in self._names:
                    symbol = sp.Symbol(symbol.name + " ", **symbol.assumptions0)
                self._names.add(symbol.name)
                self.symbols[atom], self.atoms[symbol] = symbol, atom
        return replace_surface(expr, self.symbols)

    def show(self, expr: sp.Basic) -> sp.Basic:
        return replace_surface(expr, self.atoms)


@lru_cache(maxsize=4096)
def _stand_in(atom: sp.Basic) -> sp.Symbol:
    known: dict[str, bool] = {}
    if not isinstance(atom, BINDERS):
        known = {
            fact: True
            for fact in ("real", "integer", "nonnegative", "positive")
            if getattr(atom, f"is_{fact}")
        }
    return sp.Symbol(sp.sstr(atom, order="none"), commutative=atom.is_commutative is not False, **known)


def by_algebra(operation: Callable[[sp.Expr], sp.Expr], expr: sp.Expr) -> sp.Expr:
    """`operation(expr)`, kept out of the atoms."""
    unknowns = Unknowns()
    return unknowns.show(operation(unknowns.hide(expr)))


@lru_cache(maxsize=4096)
def canonical(expr: sp.Expr) -> sp.Expr:
    """One form for all equal rational functions of the atoms."""
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow) or expr.has(sp.oo, -sp.oo):
        return expr
    divides = any(power.exp.is_negative for power in expr.atoms(sp.Pow))
    return by_algebra(sp.cancel if divides else sp.expand, expr)


@lru_cache(maxsize=4096)
def factored(expr: sp.Expr) -> sp.Expr:
    return by_algebra(sp.factor, expr) if expr.has(sp.Add) else expr


@lru_cache(maxsize=4096)
def numerator(expr: sp.Expr) -> sp.Expr:
    """The expanded numerator: 0 if `expr` vanishes as a rational function of its atoms."""
    if not expr.is_commutative:
        return by_algebra(sp.expand, expr)
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow):
        return expr
    return Polynomials(expr).expanded_numerator(expr)


def denominators(expr: sp.Basic) -> Iterator[sp.Expr]:
    """What `expr` divides by, as written, outside its binders."""
    if bound_variable(expr) is not None or binds_otherwise(expr):
        return
    if expr.is_Pow and expr.exp.is_negative:
        yield expr.base
    for argument in expr.args:
        yield from denominators(argument)
