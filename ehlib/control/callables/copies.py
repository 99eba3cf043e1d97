"""A snapshot of what a callable carries from call to call, from which copies are made.

It has two parts: the states of the random generators, and everything else, which we call the memory. The user's own
modules are pickled by value, as a notebook's code is, so their globals are copied too. A library's are not. So a copy
is certainly separate only if all else that it reaches is in a library that is known to keep no state.
"""

import ast
import copy
import dis
import functools
import io
import itertools
import pickle
import random
import re
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from threading import Lock, RLock
from types import BuiltinFunctionType, CodeType, FunctionType, GeneratorType, ModuleType
from typing import Any

import cloudpickle
import numpy as np

from ehlib.control.rules import ByState, Policy, Rule
from ehlib.model.system import System

STATELESS = re.compile(
    r"_?(ehlib|numpy|scipy|pandas|mpmath|cloudpickle|abc|array|bisect|builtins|c?math|collections|copy(reg)?|dataclasses"
    r"|decimal|enum|fractions|functools|heapq|itertools|operator|random|reprlib|statistics|thread(ing)?|time|types"
    r"|typing|numbers|contextlib)(\.|$)"
)
# The names by which code can reach what no copy holds, or make its own copy be itself.
WAYS_OUT = {"open", "print", "input", "eval", "exec", "globals", "__import__", "__reduce__", "__reduce_ex__"}
GENERATORS = (np.random.Generator, np.random.BitGenerator, np.random.RandomState, random.Random)
UNCOPYABLE = (GeneratorType, io.TextIOWrapper)
LEFT_OUT = (*GENERATORS, *UNCOPYABLE, System, Rule, ByState)  # ours are immutable, and their caches are no memory
GLOBAL_GENERATORS = (random.random.__self__, np.random.random.__self__)  # type: ignore[attr-defined]
CACHE, LOCKS = type(functools.cache(len)), {type(Lock()): Lock, type(RLock()): RLock}
_lock = RLock()  # all threads share the global generators, and cloudpickle's list of modules


class Snapshot:
    """What a `functools.cache` holds cannot be read, so a copy gets an empty one, or with `keep_caches` shares it."""

    def __init__(self, policy: Policy, keep_caches: bool = False) -> None:
        file = io.BytesIO()
        with _lock, ExitStack() as cleanup:
            pickler = _Pickler(file, cleanup, keep_caches)
            self.left_out, self.uncopied = pickler.left_out, None  # the latter is a policy that stands in for its copy
            try:
                pickler.dump(policy)
                self.memory, self.states = file.getvalue(), _states(self.left_out)
                self.copy()
            except Exception:  # a socket, or anything else that refuses to be pickled
                pickler.share(pickler.latest)
                self.uncopied, self.memory, self.states = policy, b"", _states(self.left_out)
        self.shared, self.held = pickler.shared, pickler.held  # the names of what a copy shares, and the objects' ids
        self.guesses_type, self.may_draw = pickler.guesses_type, pickler.may_draw

    def copy(self) -> Policy:
        if self.uncopied is not None:
            return self.uncopied
        memo: dict[int, Any] = {}
        parts = [copy.deepcopy(each, memo) if isinstance(each, GENERATORS) else each for each in self.left_out]
        own = slice(len(GLOBAL_GENERATORS), None)
        _set_states(generators_in(parts)[own], self.states[own])
        return _Unpickler(self.memory, [*GLOBAL_GENERATORS, *parts]).load()

    @contextmanager
    def rewound(self, keep_draws: bool = False) -> Iterator[None]:
        """Set the policy's generators and the global ones as in the snapshot, and put them back afterwards."""
        with _lock:
            before = _states(self.left_out)
            _set_states(generators_in(self.left_out), self.states)
            try:
                yield
            finally:
                if keep_draws:
                    stages = zip(before, self.states, _states(self.left_out), strict=True)
                    before = [old if pickle.dumps(now) == pickle.dumps(start) else now for old, start, now in stages]
                _set_states(generators_in(self.left_out), before)

    def changes_since(self, earlier: "Snapshot") -> tuple[bool, bool]:
        """Whether the memory has changed, and whether random numbers were drawn."""
        return self.memory != earlier.memory, pickle.dumps(self.states) != pickle.dumps(earlier.states)


def _states(parts: list[Any]) -> list[Any]:
    return [each.state if hasattr(each, "state") else each.__getstate__() for each in generators_in(parts)]


def _set_states(generators: list[Any], states: list[Any]) -> None:
    for generator, state in zip(generators, states, strict=True):
        generator.__setstate__(state)


def generators_in(parts: list[Any]) -> list[Any]:
    own = [getattr(each, "bit_generator", each) for each in parts if isinstance(each, GENERATORS)]
    return [*GLOBAL_GENERATORS, *own]


class _Unpickler(pickle.Unpickler):
    def __init__(self, memory: bytes, left_out: list[Any]) -> None:
        super().__init__(io.BytesIO(memory))
        self.left_out = left_out

    def persistent_load(self, place: int) -> Any:
        return self.left_out[place]


class _Pickler(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, cleanup: ExitStack, keep_caches: bool) -> None:
        super().__init__(file)
        self.cleanup, self.keep_caches = cleanup, keep_caches
        self.guesses_type = self.may_draw = False  # whether it names np.vectorize without otypes, or any generator
        self.places = {id(each): place for place, each in enumerate(GLOBAL_GENERATORS)}
        self.left_out: list[Any] = []
        self.shared: set[str] = set()
        self.held: set[int] = set()
        self.latest: Any = None

    def share(self, part: Any) -> None:
        self.shared.add(getattr(part, "__name__", type(part).__name__))
        self.held.add(id(part))

    def persistent_id(self, part: Any) -> int | None:
        self.may_draw |= isinstance(part, GENERATORS) or (isinstance(part, str) and bool(re.search("random|rvs", part)))
        if isinstance(part, UNCOPYABLE):
            self.share(part)
        is_left_out = isinstance(part, LEFT_OUT) and not isinstance(part, random.SystemRandom)
        if is_left_out and id(part) not in self.places:
            self.places[id(part)] = len(self.places)
            self.left_out.append(part)
        return self.places.get(id(part))

    def reducer_override(self, part: Any) -> Any:
        self.latest = part
        if type(part) in LOCKS:
            return LOCKS[type(part)], ()
        if type(part) is itertools.count:  # Python 3.14 cannot pickle it, but it prints as count(start, step).
            return itertools.count, ast.literal_eval(repr(part).removeprefix("count").replace(")", ",)"))
        if type(part) is np.vectorize:  # without the ufunc that it caches, which cannot be pickled
            self.guesses_type |= part.otypes is None and not hasattr(part.pyfunc, "returns_floats")
            return np.vectorize, (part.pyfunc, part.otypes, None, part.excluded, part.cache, part.signature)
        base = part.base if type(part) is np.ndarray else None  # a view must stay a view of the same array
        if type(base) is np.ndarray and base.flags.c_contiguous and not base.dtype.hasobject:
            return np.ndarray, (part.shape, part.dtype, base, part.ctypes.data - base.ctypes.data, part.strides)
        if type(part) is CACHE and self.keep_caches and part.cache_info().currsize:
            self.share(part)
        elif type(part) is CACHE:
            return _empty_cache, (part.__wrapped__, part.cache_parameters(), part.cache_info().currsize)
        elif isinstance(part, CodeType):
            self._read(part)
        else:
            self._copy_or_share(part)
        recipe = super().reducer_override(part)
        return _as_new_class(*recipe) if isinstance(part, type) and recipe is not NotImplemented else recipe

    def _read(self, code: CodeType) -> None:
        names = {code.co_name, *code.co_names}
        imports = {each.argval for each in dis.get_instructions(code) if each.opname == "IMPORT_NAME"}
        self.shared |= (names & WAYS_OUT) | {each for each in imports if not STATELESS.match(each)}
        self.guesses_type |= bool(names & {"vectorize", "apply_along_axis"}) and "otypes" not in repr(code.co_consts)

    def _copy_or_share(self, part: Any) -> None:
        """Have the part's module pickled by value if it is the user's own source file, and otherwise judge it."""
        owner = part if isinstance(part, FunctionType | BuiltinFunctionType | type) else type(part)
        module = part if isinstance(part, ModuleType) else sys.modules.get(owner.__module__)
        if module is None or (module.__name__ == "__main__" and module is not part):  # always pickled by value
            return
        name, path = module.__name__, getattr(module, "__file__", None) or ""
        is_library = name.partition(".")[0] in sys.stdlib_module_names or re.search("(site|dist)-packages", path)
        if STATELESS.match(name) and part is not sys.modules["builtins"]:
            return
        if is_library or not path.endswith(".py"):
            self.shared.add(name)
        elif name not in cloudpickle.list_registry_pickle_by_value():
            cloudpickle.register_pickle_by_value(module)
            self.cleanup.callback(cloudpickle.unregister_pickle_by_value, module)


def _empty_cache(function: Any, parameters: dict[str, Any], size: int) -> Any:
    """The `size` of the original is pickled only so that a snapshot changes as a cache fills."""
    return functools.lru_cache(**parameters)(function)


def _as_new_class(make: Any, arguments: tuple[Any, ...], *rest: Any) -> tuple[Any, ...]:
    """A class's recipe without cloudpickle's tag for it. With the tag, loading would overwrite the user's own class."""
    untagged = [None if isinstance(each, str) and re.fullmatch("[0-9a-f]{32}", each) else each for each in arguments]
    return make, tuple(untagged), *rest
