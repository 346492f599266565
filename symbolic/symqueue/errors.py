"""The errors that symqueue raises. Each message names the cause and the way out."""


class SymqueueError(ValueError):
    """Base of every error that symqueue raises on purpose."""


class ParameterError(SymqueueError):
    """A parameter or an argument is outside its range."""


class NotationError(SymqueueError):
    """Text could not be read as the notation."""


class UnstableQueueError(SymqueueError):
    """A stationary quantity was asked of a queue whose load is 1 or more."""


class UnsupportedError(SymqueueError):
    """The model or the law cannot give what was asked."""


class AccuracyError(SymqueueError):
    """A number could not be computed to the promised accuracy."""


class LimitError(SymqueueError):
    """The input passes one of the stated limits on size."""


class DerivationError(SymqueueError):
    """A derivation script misuses the script interface."""
