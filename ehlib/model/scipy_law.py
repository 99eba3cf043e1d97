"""Arrivals with a scipy.stats distribution, whose clipped moments are tabulated up to the capacity in use.

An arrival is loc + scale·Y. SciPy is asked only about the standard distribution Y, because it mishandles a discrete one
that is moved off the integers: its draws are truncated, and rounding hides atoms from its `pmf`.
"""

import math
import pickle
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

import cloudpickle
import numpy as np

from ehlib.model.arrivals import Discrete, Law
from ehlib.model.checks import Array
from ehlib.model.quadrature import antiderivative

Moments = Callable[[Array], tuple[Array, Array]]
MOST_ATOMS = 2_000_000  # a list of 16 MB
NEGLIGIBLE = 1e-15  # the probability that may be left off each end of a list of atoms
SUPPORT_SLACK = 1e-12  # a support that starts below 0 by this fraction of the arrivals' size was meant to start at 0
TAIL_SLACK = 1e-12  # t P(Y > t) is level if it falls by less than this fraction, which is only rounding
FAR = np.array([1e50, 1e100])  # where a tail has settled to its power law


@dataclass(frozen=True, repr=False)
class ScipyLaw(Law):
    """A distribution of SciPy's classic interface, such as `gamma(2)`. Two are equal if they wrap the same object."""

    source: Any
    loc: float = 0
    scale: float = 1
    _tables: dict[float, Moments] = field(default_factory=dict, init=False, compare=False)
    energy_fields = ("loc", "scale")

    def require_nonnegative(self, role: str) -> "ScipyLaw":
        low = self._place(self._ask("support")[0])
        if low < 0 and low < -SUPPORT_SLACK * max(abs(self.loc), self._place(self._ask("ppf", 0.5))):
            # The ends of `truncnorm` count standard deviations from `loc`, which few would guess.
            cut = f"truncnorm(a={-self.loc / self.scale:z.15g}, b=inf, loc={self.loc}, scale={self.scale})"
            example = f", as {cut} does" if self.family == "norm" else ""
            raise ValueError(
                f"{role} must take values in [0, inf), but {self!r} reaches down to {low:g}; "
                f"truncate it, so that its least value is 0{example}"
            )
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        """Leave the tables behind. Most random variables hold local functions, which only cloudpickle can carry."""
        given = [getattr(self, each.name) for each in fields(self) if each.init]
        # Later protocols call `Normal.__new__` with no arguments, which turns any normal into the standard one.
        return _unpickle, (cloudpickle.dumps((type(self), given), protocol=1),)

    def __repr__(self) -> str:
        shapes, named, _ = _arguments(self.source)
        named |= {name: x for name, x, default in (("loc", self.loc, 0), ("scale", self.scale, 1)) if x != default}
        return f"{self.family}({', '.join([*map(str, shapes), *(f'{name}={x}' for name, x in named.items())])})"

    @property
    def _generator(self) -> Any:
        return getattr(self.source, "dist", self.source)

    @property
    def _is_discrete(self) -> bool:
        return hasattr(self._generator, "pmf")

    def _ask(self, method: str, *args: Any, **options: Any) -> Any:
        """Call a method of the standard distribution. Overflow far out in a tail is expected."""
        shapes, named, _ = _arguments(self.source)
        with np.errstate(all="ignore"):
            return getattr(self._generator, method)(*args, *shapes, **named, **options)

    def _place(self, standard: Any) -> Any:
        return np.asarray(standard, dtype=float) * self.scale + self.loc

    @property
    def family(self) -> str:
        name = self._generator.name
        return type(self._generator).__name__ if name == "Distribution" else name  # SciPy's name for the nameless

    @property
    def mean_energy(self) -> float:
        """SciPy may give an infinite mean as NaN or as any number, so see first whether t P(Y > t) fails to fall."""
        if not self._is_discrete and self.largest == math.inf:
            near, far = self._ask("sf", FAR)
            if 0 < far < near / 10 and far * FAR[1] >= near * FAR[0] * (1 - TAIL_SLACK):
                return math.inf
        mean = float(self._place(self._ask("mean")))
        return mean if mean >= 0 else math.inf

    @property
    def largest(self) -> float:
        return float(self._place(self._ask("support")[1]))

    def draw(self, rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
        return np.maximum(self._place(self._ask("rvs", size=shape, random_state=rng)), 0)

    def cdf(self, x: Array) -> Array:
        return self._ask("cdf", (x - self.loc) / self.scale)

    def atoms(self, top: float) -> Discrete | None:
        if not self._is_discrete:
            return None
        if hasattr(self._generator, "xk"):  # made by rv_discrete(values=...)
            return Discrete(np.maximum(self._place(self._generator.xk), 0), self._generator.pk)
        first, count = self._ask("ppf", NEGLIGIBLE), 1
        while (beyond := self._ask("sf", first + count - 1)) > NEGLIGIBLE and self._place(first + count - 1) <= top:
            if count > MOST_ATOMS:
                raise ValueError(f"{self!r} takes over {MOST_ATOMS:,} values; use a continuous one")
            count *= 2
        values = first + np.arange(count + 1)
        weights = np.r_[self._ask("pmf", values[:-1]), beyond]  # the last atom stands for the whole tail
        kept = np.cumsum(weights[::-1])[::-1] > NEGLIGIBLE
        return Discrete(np.maximum(self._place(values[kept]), 0), weights[kept])

    def clipped_moments(self, t: Array) -> tuple[Array, Array]:
        top = 2.0 ** math.frexp(np.max(t))[1]  # the next power of two, so that few tables are made
        if top not in self._tables:
            atoms = self.atoms(top)
            self._tables[top] = atoms.clipped_moments if atoms else self._integrate(top)
        return self._tables[top](t)

    def _integrate(self, top: float) -> Moments:
        """The two moments are ∫₀ᵗ P(X > x) dx and ∫₀ᵗ x P(X > x) dx, and the second follows from the first by parts."""
        once = antiderivative(f"the tail of {self!r}", lambda x: self._ask("sf", (x - self.loc) / self.scale), top)
        twice = once.antiderivative()
        return lambda t: (mean := once(t), t * mean - twice(t))


@dataclass(frozen=True, repr=False)
class RandomVariable(ScipyLaw):
    """A distribution of SciPy's newer interface, such as `truncate(Normal(), lb=0)`, whose methods have other names."""

    formula: str = ""  # kept, because SciPy cannot print a variable that was made in another process

    def __repr__(self) -> str:
        return self.formula if self.scale == 1 else f"{self.scale}*({self.formula})"

    @property
    def _is_discrete(self) -> bool:
        return any(base.__name__ == "DiscreteDistribution" for base in type(self.source).__mro__)  # not exported

    def _ask(self, method: str, *args: Any, **options: Any) -> Any:
        with np.errstate(all="ignore"):
            if method == "rvs":
                return self.source.sample(options["size"], rng=options["random_state"])
            return getattr(self.source, {"sf": "ccdf", "ppf": "icdf"}.get(method, method))(*args)

    @property
    def family(self) -> str:
        """The formula without the parameters of its distributions: `gamma`, or `abs(normal)`."""
        return re.sub(r"\((\w+=[^()]*)?\)", "", repr(self)).lower()


def _unpickle(data: bytes) -> ScipyLaw:
    kind, given = pickle.loads(data)
    return kind(*given)


def _arguments(source: Any) -> tuple[tuple[Any, ...], dict[str, Any], dict[str, Any]]:
    """A frozen distribution's shape parameters, by position and by name, and then its loc and scale."""
    args, named = getattr(source, "args", ()), dict(getattr(source, "kwds", {}))
    count = source.dist.numargs if args else 0
    place = dict(zip(("loc", "scale"), args[count:], strict=False))
    place |= {name: named.pop(name) for name in ("loc", "scale") if name in named}
    return args[:count], named, place


def as_law(given: Any, role: str = "arrivals") -> Law:
    """Accept one of our distributions as it is, and wrap one of SciPy's.

    SciPy's are known by their methods, to spare the import. `role` is the argument's name in an error.
    """
    if isinstance(given, Law):
        return given if given.is_iid else given.refuse("this function")
    if not hasattr(given, "support") or not (hasattr(given, "sf") or hasattr(given, "ccdf")):
        raise ValueError(
            f"{role} must be Bernoulli, Exponential, Uniform, Discrete or a scipy.stats distribution of one variable, "
            f"got {type(given).__name__}; for a trace, use Discrete(trace)"
        )
    try:
        low = given.support()[0]
    except TypeError:
        raise ValueError(f"{role} must be frozen with its parameters, as in scipy.stats.gamma(2)") from None
    if np.ndim(low):
        raise ValueError(f"{role} must be one scipy.stats distribution, but its parameters make {np.size(low)}")
    if not low < math.inf:
        raise ValueError(f"{role} must have valid parameters, but SciPy does not allow these")
    if hasattr(given, "sf"):
        return ScipyLaw(given, **_arguments(given)[2]).require_nonnegative(role)
    one_line = "".join(line.strip() for line in str(given).splitlines())  # a mixture takes several
    formula = re.sub(r",(?=\S)", ", ", re.sub(r",(?=[])])", "", one_line))
    return RandomVariable(given, formula=formula).require_nonnegative(role)
