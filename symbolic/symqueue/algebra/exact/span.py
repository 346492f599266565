"""Linear dependence of rational functions over the rational numbers."""

from collections.abc import Sequence
from fractions import Fraction

from symqueue.algebra.exact.ratio import Ratio, product


def combination(basis: Sequence[Ratio], target: Ratio) -> list[Fraction] | None:
    """Rational weights with which `basis` sums to `target`, if there are any."""
    from flint import fmpq_mat

    if not basis:
        return None
    vectors = [*basis, target]
    common = target.bottom
    for vector in basis:
        common = product(common, Ratio(vector.bottom, common).top)
    columns = [product(vector.top, common / vector.bottom).to_dict() for vector in vectors]
    monomials = {monomial for column in columns for monomial in column}
    rows = [[column.get(monomial, 0) for column in columns] for monomial in monomials]
    reduced, rank = fmpq_mat(rows).rref()
    weights = [Fraction(0)] * len(basis)
    for row in reduced.tolist()[:rank]:
        pivot = next(position for position, entry in enumerate(row) if entry)
        if pivot == len(basis):
            return None
        weights[pivot] = Fraction(int(row[-1].p), int(row[-1].q))
    return weights
