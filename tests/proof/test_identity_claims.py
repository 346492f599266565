"""Claims whose truth is textbook knowledge. Each line is a claim, then its assumptions."""

import mpmath
import pytest
import sympy as sp

from symqueue import SymqueueError, check_identity
from symqueue.notation.reader import read

TRUE = """
rho/(1-rho) + 1 == 1/(1-rho) ; 0 < rho < 1
(x+y)^5 - (x-y)^5 == 2*y*(5*x^4 + 10*x^2*y^2 + y^4)
(1-z)/(1-z/a(z)) == (1-z)*a(z)/(a(z)-z) ; 0 < z < 1 ; a(z) > z
f((x^2-1)/(x-1)) == f(x+1) ; x > 1
X[n+1-1] + X[n] == 2*X[n]
lambda*m1/(1-rho) == rho/(1-lambda*m1) ; rho == lambda*m1 ; rho < 1
f(rho) == 3 ; f(lambda*m1) == 3 ; rho == lambda*m1
a(Z(y))/Z(y) == 1/y ; Z(y) == y*a(Z(y)) ; y > 0 ; Z(y) > 0
x^3 == 2*x ; x^2 == 2
x^4 == x^2 - x*y ; x^3 - x + y == 0
sqrt(x^2) == abs(x)
sqrt(x^2) == x ; x >= 0
sqrt(x^2) == -x ; x < 0
sqrt(x*y) == sqrt(x)*sqrt(y) ; x > 0
sqrt(x*y) == -sqrt(x)*sqrt(y) ; x < 0 ; y < 0
sqrt((1+rho)^2 - 4*rho) == 1 - rho ; 0 < rho < 1
sqrt((lambda+mu)^2 - 4*lambda*mu) == mu - lambda ; 0 < lambda < mu
sqrt(3 + 2*sqrt(2)) == 1 + sqrt(2)
sqrt(2) + sqrt(3) == sqrt(5 + 2*sqrt(6))
sqrt(8) == 2*sqrt(2)
sqrt(-4)^2 == -4
1/(sqrt(x+1) + sqrt(x)) == sqrt(x+1) - sqrt(x) ; x > 0
x^(1/2)*x^(1/3) == x^(5/6)
(1 + r - sqrt((1+r)^2 - 4*r*y))/(2*r) == 2*y/(1 + r + sqrt((1+r)^2 - 4*r*y)) ; 0 < r < 1 ; 0 < y < 1
z^(n+1) == z*z^n ; n >= 0
(z/a)^n == z^n/a^n ; z > 0 ; a > 0
(x*y)^n == x^n*y^n ; integer(n) ; n > 0
(-1)^(2*n) == 1 ; integer(n)
(x^a)^b == x^(a*b) ; x > 0
4^x == 2^(2*x)
(mu/(mu+s))^k == (1 + s/mu)^(-k) ; mu > 0 ; s >= 0
x^y == exp(y*log(x)) ; x > 0
exp(x+y) == exp(x)*exp(y)
exp(x/2)*exp(x/3) == exp(5*x/6)
exp(1/(x-1))*exp(1/(x+1)) == exp(2*x/(x^2-1)) ; x > 1
exp(10^9*x)^2 == exp(2*10^9*x)
log(exp(x)) == x
log(x*y) == log(x) + log(y) ; x > 0 ; y > 0
log(x^2) == 2*log(abs(x)) ; x != 0
log(1 - x^2) == log(1-x) + log(1+x) ; -1 < x < 1
log(6) == log(2) + log(3)
log(8, 2) == 3
exp(sqrt(-1)*pi) == -1
LambertW(x)*exp(LambertW(x)) == x
LambertW(x*exp(x)) == x ; x >= -1
LambertW(x*exp(x), -1) == x ; x < -1
LambertW(-rho*exp(-rho)) == -rho ; 0 < rho < 1
log(LambertW(x)) == log(x) - LambertW(x) ; x > 0
-LambertW(-r*y*exp(-r))/r == y*exp(-r*(1 + LambertW(-r*y*exp(-r))/r)) ; 0 < r < 1 ; 0 < y < 1
sin(x)^2 + cos(x)^2 == 1
sin(2*x) == 2*sin(x)*cos(x)
cosh(x)^2 - sinh(x)^2 == 1
max(x, 0) + min(x, 0) == x
max(max(x, y), z) == max(x, max(y, z))
max(x - 1, 0) == x - 1 ; integer(x) ; x > 0
abs(x*y) == abs(x)*abs(y)
abs(x) == x*sign(x)
factorial(n+1) == (n+1)*factorial(n) ; n >= 0
binomial(n, k) + binomial(n, k+1) == binomial(n+1, k+1) ; 0 <= k ; k + 1 <= n
binomial(n, 2) == n*(n-1)/2
floor(x + 2) == floor(x) + 2
0.1 + 0.2 == 0.3
x^2 == 1 ; x == 1 or x == -1
x^2 + y^2 >= 2*x*y
x^2 - x + 1 > 0
x^4 - 3*x + 3 > 0
z/a(z) < 1 ; 0 < z < a(z)
1 - rho*z > 0 ; 0 < rho < 1 ; 0 <= z <= 1
lambda/mu < 1 ; 0 < lambda < mu
1 - lambda*m1*z > 0 ; lambda > 0 ; m1 > 0 ; lambda*m1 < 1 ; 0 < z < 1
x < w ; x < y ; y <= z ; z < w
exp(x) >= 1 + x
log(x) <= x - 1 ; x > 0
0 < z^n < 1 ; 0 < z < 1 ; n > 0
abs(x + y) <= abs(x) + abs(y)
sqrt(x*y) <= (x + y)/2 ; x > 0 ; y > 0
pi < 22/7
x != y ; x < y
x == x ; 1 < x < 1 + 1e-40
x == x ; x == exp(-x)
1/(1 - 1j*t) == (1 + 1j*t)/(1 + t^2)
abs(3 + 4j) == 5
"""
FALSE = """
x + 1e-60 == x
exp(x) + 1e-600 == exp(x)
exp(x) + exp(-10000) == exp(x)
sqrt(2) == 1.41421356237309504880168872420969807856967187537694807317667973799
abs(x - 1000) == 1000 - x
sqrt((x - 1e9)^2) == 1e9 - x ; x > 0
min(x, 1e200) == x
abs((x - 1000)*(x - 1000.001)) == (x - 1000)*(x - 1000.001)
max(0, 1e-9 - abs(x - 777)) == 0
max(x - 5000, 0)*max(y - 7000, 0)*max(-z - 300, 0) == 0
abs(exp(x) - 1e50) == 1e50 - exp(x)
floor(x/1e30) == 0 ; x > 0
sqrt(x^2) == x
sqrt(x*y) == sqrt(x)*sqrt(y)
sqrt(1/x) == 1/sqrt(x)
(x^3)^(1/3) == x
(x^a)^b == x^(a*b)
(x*y)^n == x^n*y^n
(-1)^(2*n) == 1
log(x^2) == 2*log(x)
log(x*y) == log(x) + log(y)
log(exp(sqrt(-1)*x)) == sqrt(-1)*x
sqrt((1+rho)^2 - 4*rho) == 1 - rho ; rho > 0
sqrt(3 - 2*sqrt(2)) == 1 - sqrt(2)
LambertW(x*exp(x)) == x
LambertW(-rho*exp(-rho)) == -rho ; rho > 0
asin(sin(x)) == x
atan(x) + atan(1/x) == pi/2
f(x) == f(y)
f(x + y) == f(x) + f(y)
X[n] == X[n+1]
x == sqrt(2) ; x^2 == 2
x == 0 ; x*y == 0
x == 1 ; x == 1 or x == -1
rho == lambda ; rho == lambda*m1
0^n == 0 ; n >= 0
sign(x)^2 == 1
x^2 > 0
x > 0 ; x >= 0
x^2 >= x ; x > 0
1 - rho*z > 0 ; 0 < rho <= 1 ; 0 <= z <= 1
x < 1e9 ; x > 0
sqrt(x) >= 0
x != 12345
x^a > 0 ; x >= 0
factorial(x)*abs(x + 1) == factorial(x + 1)
"""
CONTRADICTORY = """
x > 1 ; x < 0
x < y ; y < z ; z < x
x == 1 ; x == 2
x^2 < 0
x^2 == -1
x == y ; x != y
0 < n < 1 ; integer(n)
rho == lambda*m1 ; lambda > 0 ; m1 > 0 ; rho < 0
exp(x) < 0
1 > 2
x + y > 2 ; x < 1 ; y < 1
x > 0 ; x < 0 or x == 0
x >= 1 ; x <= 1 ; x != 1
"""
WITHOUT_VALUE = """
1/(x - x) == 1/(x - x)
(x - y)/(x - y) == 1 ; x == y
1/(sin(x)^2 + cos(x)^2 - 1) == 1/(sin(x)^2 + cos(x)^2 - 1)
0/(4*atan(1/5) - atan(1/239) - pi/4) == 0
0/(sqrt(x^2) - x) == 0 ; x > 0
0/0 == 1
oo - oo == 0
abs(oo) - abs(oo) == 0
x == floor(oo)
sin(oo) == sin(oo)
log(0) == log(0)
"""


def lines(block):
    return block.strip().splitlines()


def check(line):
    claim, *assumptions = line.split(" ; ")
    return check_identity(claim, assuming=assumptions)


@pytest.mark.parametrize("line", lines(TRUE))
def test_true_claim_is_proved_without_conditions(line):
    verdict = check(line)
    assert (verdict.status, verdict.conditions) == ("proved", ())


@pytest.mark.parametrize("line", lines(FALSE))
def test_false_claim_is_refuted(line):
    assert check(line).status == "refuted"


@pytest.mark.parametrize(
    "line",
    [
        "abs(x - 1000) == 1000 - x ; x > 0",
        "sqrt(x*y) == sqrt(x)*sqrt(y) ; x < y",
        "LambertW(-rho*exp(-rho)) == -rho ; rho > 0",
        "x/(1 - y) == x ; x + y == 1/2 ; 0 < y < 1/4",
    ],
)
def test_counterexample_meets_the_assumptions_and_breaks_the_claim(line):
    claim, *assumptions = map(read, line.split(" ; "))
    point = {sp.Symbol(name, real=True): value for name, value in check(line).counterexample.items()}
    assert all(assumption.subs(point) for assumption in assumptions)
    assert mpmath.mpf(abs((claim.lhs - claim.rhs).subs(point).evalf(50))) > 1e-9


@pytest.mark.parametrize("line", lines(CONTRADICTORY))
def test_contradictory_assumptions_raise(line):
    with pytest.raises(SymqueueError, match="contradictory"):
        check("w == w ; " + line)


@pytest.mark.parametrize("line", lines(WITHOUT_VALUE))
def test_claim_that_has_no_value_never_passes(line):
    assert check(line).status == "undecided"
