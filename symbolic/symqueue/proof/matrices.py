"""Matrix algebra for any size.

In normal form a matrix is a sum of scalars times words, and a word is an atom that keeps its factors
in order. A word with one row and one column is a scalar like any other.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from typing import TYPE_CHECKING, Any

import sympy as sp
from sympy.core.function import AppliedUndef
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

from symqueue.algebra.written import evaluated
from symqueue.errors import DerivationError, LimitError
from symqueue.notation.matrices import Determinant, Entry
from symqueue.notation.probability import Event, Indicator
from symqueue.proof import normal as forms
from symqueue.proof.scope import COLUMN, ROW, Scope
from symqueue.proof.trees import Unknowns, canonical, over, replace_surface, substitute, surface

if TYPE_CHECKING:
    from symqueue.proof.context import Context

Shape = tuple[sp.Expr, sp.Expr]
SCALAR: Shape = (sp.S.One, sp.S.One)
MAX_WRITTEN_OUT = 12


class Word(sp.Expr):
    """`Word(rows, columns, *factors)`. With no factors it is the identity."""

    is_commutative = True
    is_number = False

    def __new__(cls, *args: sp.Expr) -> Word:
        return sp.Expr.__new__(cls, *args)

    shape = property(lambda self: self.args[:2])
    factors = property(lambda self: self.args[2:])

    def _sympystr(self, printer: Any) -> str:
        return "*".join(map(printer._print, self.factors)) or "identity"


class Power(sp.Expr):
    """A factor of a word: a normal matrix to the power -1, or to a symbolic one."""

    is_commutative = False

    def __new__(cls, *args: sp.Expr) -> Power:
        return sp.Expr.__new__(cls, *args)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[0])})**({printer._print(self.args[1])})"


def is_matrix(expr: sp.Basic) -> bool:
    """Whether a normal `expr` is a matrix and not a scalar."""
    return any(isinstance(atom, Word) and atom.shape != SCALAR for atom in surface(expr))


def shape_of(expr: sp.Basic, scope: Scope) -> Shape:
    """The shape of `expr`, as written or normal. It raises where the shapes of its parts do not fit."""
    if isinstance(expr, Word):
        return expr.shape
    if (meaning := scope.meaning(expr)) and meaning.shape:
        return meaning.shape
    shapes = [shape_of(argument, scope) for argument in expr.args]
    matrices = [shape for shape in shapes if shape != SCALAR]
    if not matrices or isinstance(expr, Entry):
        return SCALAR
    rows, columns = shape = shapes[0]
    if expr.is_Mul:
        return _shape_of_product(matrices, expr)
    if expr.is_Add or isinstance(expr, sp.Eq):
        if all(other == shape for other, part in zip(shapes, expr.args, strict=True) if part != 0):
            return shape
    elif matrices == [shape] and isinstance(expr, sp.Sum):
        return shape
    elif matrices == [shape] and rows == columns and isinstance(expr, Determinant):
        return SCALAR
    elif matrices == [shape] and rows == columns and isinstance(expr, sp.Pow | Power):
        return shape
    raise DerivationError(f"the shapes in {sp.sstr(expr, order='none')} do not fit, or it takes no matrix")


def _shape_of_product(shapes: Sequence[Shape], expr: sp.Basic) -> Shape:
    total = SCALAR
    for shape in shapes:
        if total != SCALAR and total[1] != shape[0]:
            raise DerivationError(f"the shapes in the product {sp.sstr(expr, order='none')} do not fit")
        total = shape if total == SCALAR else (total[0], shape[1])
    return total


def concerns(expr: sp.Basic) -> bool:
    if isinstance(expr, sp.Sum) and is_matrix(expr.args[0]):
        return True
    return expr.is_commutative is False or isinstance(expr, Word | Entry | Determinant)


def normal(expr: sp.Expr, context: Context) -> sp.Expr:
    """The normal form of a matrix, or of a scalar that is made of matrices."""
    if isinstance(expr, Entry):
        return entry(context.normal(expr.args[0]), [*map(context.normal, expr.args[1:])], context)
    if isinstance(expr, Determinant):
        return Determinant(context.normal(expr.args[0]))
    if expr.is_Add:
        return sp.Add(*map(context.normal, expr.args))
    if isinstance(expr, Word) and not expr.factors:
        return expr
    if expr.is_Mul or isinstance(expr, Word):
        factors = map(context.normal, expr.args if expr.is_Mul else expr.factors)
        return reduce(lambda left, right: _product(left, right, context), factors)
    if isinstance(expr, sp.Pow | Power):
        return _power(context.normal(expr.args[0]), context.normal(expr.args[1]), context)
    shape, meaning = shape_of(expr, context.scope), context.scope.meaning(expr)
    if isinstance(expr, sp.Sum):
        variable, body, inside = forms.opened(expr, context)
        total = forms.closed(
            over(sp.Sum, body, (variable, *map(context.normal, expr.args[1][1:]))),
            variable,
            inside.normal(body),
        )
        return total if shape == SCALAR else Word(*shape, total)
    if meaning is None or meaning.shape is None:
        return expr.func(*map(context.normal, expr.args))
    if meaning.is_identity:
        return Word(*shape)
    return Word(*shape, expr.func(*(canonical(context.normal(x)) for x in expr.args)) if expr.args else expr)


def _terms(matrix: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    return forms.linear_parts(matrix, is_matrix)


def _product(left: sp.Expr, right: sp.Expr, context: Context) -> sp.Expr:
    if not (is_matrix(left) and is_matrix(right)):
        return left * right
    return sp.Add(
        *(
            c * e * _word((u.shape[0], v.shape[1]), u.factors + v.factors, context)
            for u, c in _terms(left).items()
            for v, e in _terms(right).items()
        )
    )


def _word(shape: Shape, factors: tuple[sp.Expr, ...], context: Context) -> sp.Expr:
    """The word, with each inverse cancelled against the leading term of what it inverts."""
    for place, factor in enumerate(factors):
        if not (isinstance(factor, Power) and factor.args[1] == -1):
            continue
        terms = _terms(factor.args[0])
        lead = max(terms, key=lambda word: (len(word.factors), sp.default_sort_key(word)))
        size = len(lead.factors)
        for start, end in ((place + 1, place + 1 + size), (place - size, place)):
            if size and start >= 0 and factors[start:end] == lead.factors:
                context.ledger.nonzero.append(terms[lead])
                total = _word(shape, factors[: min(start, place)] + factors[max(end, place + 1) :], context)
                for word, weight in terms.items():
                    if word != lead:
                        total -= weight * _word(
                            shape, factors[:start] + word.factors + factors[end:], context
                        )
                return total / terms[lead]
    if shape == SCALAR and context.in_model:
        return _written_out(Word(*shape, *factors), context)[0, 0]
    return Word(*shape, *factors)


def _power(base: sp.Expr, exponent: sp.Expr, context: Context) -> sp.Expr:
    if not is_matrix(base):
        return context.normal(sp.Pow(base, exponent, evaluate=False))
    shape = shape_of(base, context.scope)
    if exponent.is_Integer and abs(exponent) <= MAX_WRITTEN_OUT:
        factor = Word(*shape, Power(base, sp.S.NegativeOne)) if exponent < 0 else base
        return reduce(lambda total, _: _product(total, factor, context), range(abs(exponent)), Word(*shape))
    return Word(*shape, Power(base, canonical(exponent)))


def entry(matrix: sp.Expr, indices: Sequence[sp.Expr], context: Context) -> sp.Expr:
    """An entry of a normal matrix, with each product written as a sum over the inner index."""
    rows, columns = shape_of(matrix, context.scope)
    if len(indices) != (rows != 1) + (columns != 1):
        raise DerivationError("an entry of a vector has one index, and an entry of a matrix two")
    row, column = (indices[0] if rows != 1 else None), (indices[-1] if columns != 1 else None)
    return sp.Add(*(c * _entry(word.factors, row, column, context) for word, c in _terms(matrix).items()))


def _entry(
    factors: Sequence[sp.Expr], row: sp.Expr | None, column: sp.Expr | None, context: Context
) -> sp.Expr:
    if not factors:
        return context.normal(Indicator(sp.Tuple(Event.of(sp.Eq(row, column, evaluate=False)))))
    first, *rest = factors
    size = shape_of(first, context.scope)[1]
    inner = sp.Dummy("j", integer=True) if rest and size != 1 else None if rest else column
    head = Entry(first, *(canonical(index) for index in (row, inner) if index is not None))
    if not rest:
        return head
    product = head * _entry(rest, inner, column, context)
    return product if inner is None else context.normal(over(sp.Sum, product, (inner, 1, size)))


def scalars_by_entries(expr: sp.Expr, context: Context) -> sp.Expr:
    """A normal scalar `expr` with each product of a row and a column written as a sum."""
    words = [atom for atom in surface(expr) if isinstance(atom, Word)]
    return replace_surface(expr, {word: _entry(word.factors, None, None, context) for word in words})


def _written_out(matrix: sp.Expr, context: Context) -> sp.Matrix:
    """A word or a factor as an explicit matrix, for a model that fixes its size."""
    scope = context.scope
    if isinstance(matrix, Word):
        size = _size(matrix.shape[0], scope)
        return reduce(lambda x, y: x * y, (_written_out(f, context) for f in matrix.factors), sp.eye(size))
    if isinstance(matrix, Power) and matrix.args[1] == -1:
        parts = [c * _written_out(word, context) for word, c in _terms(matrix.args[0]).items()]
        unknowns = Unknowns()
        hidden = sum(parts[1:], parts[0]).applyfunc(unknowns.hide)
        try:
            return DomainMatrix.from_Matrix(hidden).to_field().inv().to_Matrix().applyfunc(unknowns.show)
        except DMNonInvertibleMatrixError:
            raise DerivationError(f"{matrix.args[0]} has no inverse in this model") from None
    formula = scope.entry_formula(matrix)
    if formula is None:
        raise DerivationError(f"the model does not give the entries of {matrix}")
    rows, columns = (_size(size, scope) for size in shape_of(matrix, scope))
    return sp.Matrix(
        rows,
        columns,
        lambda i, j: context.normal(scope.unfold(substitute(formula, {ROW: i + 1, COLUMN: j + 1}))),
    )


def _size(size: sp.Expr, scope: Scope) -> int:
    value = scope.unfold(size)
    if not value.is_Integer:
        raise DerivationError(f"the model does not fix the size {size} of a matrix")
    if value > MAX_WRITTEN_OUT:
        raise LimitError(f"a matrix is written out up to size {MAX_WRITTEN_OUT}, and {size} is {value}")
    return int(value)


def is_smooth(expr: sp.Expr, variable: sp.Symbol, scope: Scope) -> bool:
    """Whether `variable` enters `expr` only through matrices whose entries are polynomials in it."""
    if not expr.has(variable):
        return True
    if expr.is_Add or expr.is_Mul:
        return all(is_smooth(part, variable, scope) for part in expr.args)
    formula = scope.entry_formula(expr) if isinstance(expr, AppliedUndef) else None
    if formula is None:
        return expr == variable
    powers = {variable**index: variable for index in (ROW, COLUMN)}
    return bool(evaluated(formula).xreplace(powers).is_polynomial(variable))
