"""Exported modules, loaded as a user would load them."""

from functools import cache
from types import ModuleType

from symqueue.emit.python import module_source
from symqueue.queues.model_text import read_model


def load(source):
    module = ModuleType("exported")
    exec(source, module.__dict__)
    return module


@cache
def exported(model, target="numpy", order=1):
    return load(module_source(read_model(model), order, target))
