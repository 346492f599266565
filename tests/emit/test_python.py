import ast
import inspect
import math
import os
import subprocess
import sys

import numpy as np
import pytest
import sympy

from support.exported import exported, load
from symqueue import MG1, Exponential, SymqueueError
from symqueue.emit import python_size
from symqueue.emit.python import TARGETS, export, module_source
from symqueue.queues.model_text import read_model


@pytest.mark.parametrize("target", TARGETS)
def test_a_module_imports_only_its_target_and_is_typed_and_documented(target):
    tree = ast.parse(module_source(read_model("M/G/1"), 1, target))
    imported = {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)}
    imported |= {
        alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names
    }
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {target} - {"math"}
    public = [node for node in tree.body if isinstance(node, ast.FunctionDef) and node.name[0] != "_"]
    assert sorted(node.name for node in public) == sorted(exported("M/G/1", target).__all__)
    for node in public:
        assert ast.get_docstring(node) and node.returns
        assert all(argument.annotation for argument in node.args.args + node.args.kwonlyargs)


def test_each_function_takes_just_what_it_depends_on():
    module = exported("M/G/1")
    expected = {
        "waiting_time_mean": ["lam", "m1", "m2"],
        "busy_period_mean": ["lam", "m1"],
        "heavy_traffic_limit_mean": ["m1", "m2"],
        "number_in_system_pgf": ["z", "lam", "m1", "lst"],
        "transient_transform": ["z", "t", "initial", "lam", "lst"],
    }
    assert {name: list(inspect.signature(getattr(module, name)).parameters) for name in expected} == expected


@pytest.mark.parametrize("target", TARGETS)
def test_refusals(target):
    module = exported("M/M/1", target)
    for function, values, given, complaint in [
        (module.waiting_time_mean, (), {"lam": 3, "mu": 2}, "load lam/mu is 1.5"),
        (module.busy_period_mean, (), {"lam": 2, "mu": 2}, "load lam/mu is 1,"),
        (module.number_in_system_pgf, (1,), {"lam": 3, "mu": 2}, "unstable"),
        (module.waiting_time_mean, (), {"lam": -1, "mu": 2}, "lam must be positive"),
        (module.waiting_time_mean, (), {"lam": math.nan, "mu": 2}, "lam must be a finite number"),
        (module.waiting_time_mean, (), {"lam": 1 + 1j, "mu": 2}, "lam must be real"),
        (module.waiting_time_mean, (), {"lam": None, "mu": 2}, "lam must be"),
        (module.number_in_system_pgf, (2,), {"lam": 1, "mu": 2}, "pole|diverges"),
        (module.busy_root, (1.5,), {"lam": 1, "mu": 2}, "diverges"),
        (module.renewal_kernel, (1,), {"lam": 1, "mu": 2}, r"\(t\) < 1"),
        (module.transient_transform, (0.5, 0.5, 1.5), {"lam": 1, "mu": 2}, "whole number"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            function(*values, **given)


def test_an_order_that_would_take_too_long_is_refused(monkeypatch):
    monkeypatch.setattr(python_size, "_MOST_NODES", 10_000)
    with pytest.raises(SymqueueError, match="order is limited to"):
        module_source(read_model("M/H2/1"), 50)


def test_a_transform_is_refused_beyond_its_radius():
    pgf = exported("M/M/1").number_in_system_pgf
    assert pgf([1.5, -1.5, 3j], lam=1, mu=2) == pytest.approx([2, 1 / 3.5, 1 / (2 - 3j)])
    for z, lam in [([0.5, 2.5, 1.5], 1), (-3, 1), (1.5, [1, 1.5])]:
        with pytest.raises(ValueError, match="diverges"):
            pgf(z, lam=lam, mu=2)
    with pytest.raises(ValueError, match="diverges"):
        exported("M/G/1").waiting_time_lst(-1.5, lam=1, m1=0.5, lst=lambda s: 2 / (2 + s))


def test_one_unstable_entry_refuses_the_array():
    with pytest.raises(ValueError, match=r"is 1\.25"):
        exported("M/M/1").waiting_time_mean(lam=np.r_[np.full(40_000, 0.5), 1.25], mu=1)


@pytest.mark.parametrize("target", ["numpy", "math"])
def test_the_ends_of_a_closed_range_are_allowed(target):
    mean = exported("M/H2/1", target).waiting_time_mean
    assert mean(lam=1, p=0, mu1=5, mu2=2) == pytest.approx(0.5, rel=1e-12)
    assert mean(lam=1, p=1, mu1=5, mu2=2) == pytest.approx(0.05, rel=1e-12)
    for p in [-1e-300, 1 + 2**-52]:
        with pytest.raises(ValueError, match="must have"):
            mean(lam=1, p=p, mu1=5, mu2=2)


def test_an_unstable_model_keeps_what_exists_at_any_load():
    result = export(read_model("MG1(2, Exponential(1))"), 1)
    module = load(result.source)
    assert module.busy_root(1) == pytest.approx(0.5, rel=1e-12)
    assert module.busy_period_mean() == math.inf
    assert not hasattr(module, "waiting_time_mean")
    assert any("load is 2" in why and "waiting_time_mean" in names for why, names in result.left_out.items())


@pytest.mark.parametrize(
    ("rate", "service", "names"),
    [
        ("lambda", "lam", ("lam_", "lam")),
        ("class", "s", ("class_", "s")),
        ("m", "value", ("m", "value")),
        ("x1", "abs", ("x1", "abs")),
        ('a"""\nimport os\\', "1{}", ("a_import_os_", "p1_")),
    ],
)
def test_awkward_names(rate, service, names):
    model = MG1(sympy.Symbol(rate, positive=True), Exponential(sympy.Symbol(service, positive=True)))
    module = load(module_source(model, 1))
    assert module.sojourn_time_lst(2, **dict(zip(names, (1, 4), strict=True))) == pytest.approx(3 / 5)


def test_the_source_does_not_depend_on_the_hash_seed():
    command = [sys.executable, "-m", "symqueue", "export", "M/Ek/1", "--order", "2"]
    other = subprocess.run(command, capture_output=True, check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert other.stdout.decode() == module_source(read_model("M/Ek/1"), 2)


@pytest.mark.parametrize(
    ("model", "order", "target"),
    [("M/M/1", 0, "math"), ("M/M/1", 100_000, "math"), ("M/M/1", 2, "c")],
)
def test_bad_options(model, order, target):
    with pytest.raises(SymqueueError, match=r"order|target"):
        module_source(read_model(model), order, target)
