"""The geometric tail of a count, from the nearest singularity of its pgf."""


def tail_asymptote(count, digits):
    raise NotImplementedError
