"""What the results of this chapter share: the paper, the books it draws on, and the general queue."""

from symqueue import MG1, General, Source

PAPER = Source(
    "Dynamic, transient and stationary behavior of the M/GI/1 queue via martingales",
    authors="F. Baccelli and A. M. Makowski",
    published="Annals of Probability 17(4)",
    year=1989,
    chapter="The M/G/1 queue by martingales",
)
TAKACS = Source(
    "Introduction to the Theory of Queues",
    authors="L. Takács",
    published="Oxford University Press",
    year=1962,
)
NEVEU = Source("Discrete-Time Martingales", authors="J. Neveu", published="North-Holland", year=1975)
CINLAR = Source(
    "Introduction to Stochastic Processes", authors="E. Çinlar", published="Prentice-Hall", year=1975
)
WOODROOFE = Source(
    "Nonlinear Renewal Theory in Sequential Analysis", authors="M. Woodroofe", published="SIAM", year=1982
)

QUEUE = MG1("lambda", General())
