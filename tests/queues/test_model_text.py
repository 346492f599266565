import pytest

from symqueue import (
    MG1,
    Deterministic,
    Discrete,
    Erlang,
    Exponential,
    Gamma,
    General,
    Hyperexponential,
    SymqueueError,
)
from symqueue.queues.model_text import read_model


@pytest.mark.parametrize(
    ("text", "rate", "law"),
    [
        ("MG1(0.9, Gamma(2, 2))", 0.9, Gamma(2, 2)),
        ("MG1(service=Gamma(rate=mu, shape='k'), arrival_rate=λ)", "lambda", Gamma("k", "mu")),
        ("MG1(rho/d, Deterministic(d))", "rho/d", Deterministic("d")),
        ("MG1(1/3, Discrete((1, sqrt(2)), [1/3, 2/3]))", "1/3", Discrete([1, "sqrt(2)"], ["1/3", "2/3"])),
        ("MG1(2, General('b', moments=[0.2, 0.1]))", 2, General("b", moments=[0.2, 0.1])),
        ("M/G/1", "lambda", General()),
        (" m / m / 1 ", "lambda", Exponential("mu")),
        ("M/D/1", "lambda", Deterministic("d")),
        ("M/Ek/1", "lambda", Erlang("k", "mu")),
        ("M/E2/1", "lambda", Erlang(2, "mu")),
        ("M/H2/1", "lambda", Hyperexponential(["p", "1 - p"], ["mu1", "mu2"])),
    ],
)
def test_reads_what_python_would_build(text, rate, law):
    for model in (read_model(text), read_model(repr(MG1(rate, law)))):
        assert (model.arrival_rate, model.service) == (MG1(rate, law).arrival_rate, law)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("MG1(1, Gama(2, 2))", "column 8.*did you mean Gamma"),
        ("mg1(1, Gamma(2, 2))", "did you mean MG1"),
        ("MG1(1, Exp(2))", "did you mean Exponential"),
        ("MG1(1, Gamma(2, rat=2))", "did you mean rate"),
        ("MG1(1, Gamma(2))", r"write Gamma\(shape, rate\)"),
        ("MG1(1, General)", "needs brackets"),
        ("MG1(1, Empirical(times.csv))", "goes in quotes"),
        ("MG1(1, General(), discipline=lcfs)", "goes in quotes"),
        ("MG1(1, 2)", "must be a law"),
        ("MG1(1, 2 * General())", "cannot be combined"),
        ("Gamma(2, 2)", "a model is needed"),
        ("lam + 1", "not a model"),
        ("M/M/2", "not a known shorthand"),
        ("MG1(9**9**9**9, General())", "limit|large"),
        ("", "empty"),
    ],
)
def test_complaints(text, complaint):
    with pytest.raises(SymqueueError, match=complaint):
        read_model(text)


@pytest.mark.parametrize(
    ("text", "spelled_out"),
    [
        ("M/D/1/10", "MG1(lambda, Deterministic(d), capacity=10)"),
        ("E2/M/1", "GIG1(Erlang(2, nu), Exponential(mu))"),
        ("GI/G/1", "GIG1(General('a'), General())"),
    ],
)
def test_more_shorthand(text, spelled_out):
    assert repr(read_model(text)) == spelled_out


def test_text_is_never_run(tmp_path):
    trace = str(tmp_path / "trace")
    for code in [f"open({trace!r}, 'w')", f"__import__('os').mkdir({trace!r})"]:
        for text in [code, f"MG1({code}, General())", f'MG1("{code}", General())']:
            with pytest.raises(SymqueueError):
                read_model(text)
    assert not list(tmp_path.iterdir())
