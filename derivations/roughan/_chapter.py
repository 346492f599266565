"""What the results of this chapter share: the paper, the facts used twice, and the general queue."""

from symqueue import Fact, General, Source, ThresholdMG1

PAPER = Source(
    "An analysis of a modified M/G/1 queue using a martingale technique",
    authors="M. Roughan",
    published="Journal of Applied Probability 33",
    year=1996,
    chapter="The queue with a threshold",
)
NEVEU = Source("Discrete-Time Martingales", authors="J. Neveu", published="North-Holland", year=1975)

OPTIONAL_STOPPING = Fact(
    "the optional stopping theorem",
    """The return to zero is regular for the martingale whatever `rho_a` is. In the second phase
    `z/b(z) <= 1`. The first lasts a time with a geometric tail, whose rate is below `a(z)/z`: a service
    multiplies the mean of `z**X[n]` by that, and some of it leaves the phase.""",
    source=NEVEU,
)
PHASES = Fact(
    "the meaning of the phases",
    "Until the queue is next empty, each departure leaves someone, and the switch ends the first law's turn.",
)

# The steps hold for every threshold. This one is where they are compared with the library.
QUEUE = ThresholdMG1("lambda", General("a"), General("b"), 2)

# Past this threshold, writing the matrix out to compare with the library takes too long.
LARGEST_COMPARED = 6
