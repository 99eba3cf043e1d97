"""The names that earlier releases used, and where they are now.

Readers have downloaded notebooks and written programs against those releases, so their imports and the columns that
they read must keep working. No code of today uses these names.
"""

import importlib
import pkgutil
from collections.abc import Callable, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# A module that is gone, and the modules that now hold its members.
MODULES: dict[str, list[str]] = {
    "ehlib.control.jumps": ["ehlib.control.callables.jumps", "ehlib.control.callables.examined"],
    "ehlib.control.memory": ["ehlib.control.callables.memory", "ehlib.control.rehearsal"],
    "ehlib.control.schedules": ["ehlib.practice.replay", "ehlib.practice.offline"],
    "ehlib.control.solver.chain": ["ehlib.control.solver.solution", "ehlib.control.solver.transitions"],
    "ehlib.control.solver.sweeps": ["ehlib.control.solver.value_iteration"],
    "ehlib.control.tuning": ["ehlib.practice.tuning"],
    "ehlib.logs.calendar": ["ehlib.logs.clock.jumps"],
    "ehlib.logs.columns": ["ehlib.logs.table.roles", "ehlib.logs.table.columns"],
    "ehlib.logs.headers": ["ehlib.logs.table.headers"],
    "ehlib.logs.meters": ["ehlib.logs.slots.meters", "ehlib.logs.slots.running_totals"],
    "ehlib.logs.names": ["ehlib.logs.table.names"],
    "ehlib.logs.separators": ["ehlib.logs.table.separators"],
    "ehlib.logs.stamps": ["ehlib.logs.clock.timestamps"],
    "ehlib.logs.text": ["ehlib.logs.table.fields", "ehlib.logs.table.text"],
    "ehlib.logs.times": ["ehlib.logs.clock.seconds"],
    "ehlib.logs.timing": ["ehlib.logs.clock.sources"],
    "ehlib.model.traces": ["ehlib.logs.traces"],
    "ehlib.publish.markup": ["ehlib.publish.markdown"],
    "ehlib.publish.style": ["ehlib.publish.plots"],
    "ehlib.theory.certificate": ["ehlib.paper.certificate"],
    "ehlib.theory.direct": ["ehlib.paper.direct"],
    "ehlib.theory.extremes": ["ehlib.paper.extremes"],
    "ehlib.theory.identities": ["ehlib.paper.identities"],
    "ehlib.theory.measures": ["ehlib.paper.measures"],
    "ehlib.theory.sampling": ["ehlib.paper.sampling"],
}

# A member that was renamed, or that left its module. A module that still exists finds these through `forward`.
MEMBERS: dict[str, str] = {
    "ehlib.control.policies.resolve": "ehlib.control.arguments:resolve",
    "ehlib.control.results.BestSlopes": "ehlib.practice.schedule:BestSlopes",
    "ehlib.control.results.Schedule": "ehlib.practice.schedule:Schedule",
    "ehlib.publish.markup.figures": "ehlib.publish.markdown:significant",
    "ehlib.publish.style.look": "ehlib.publish.plots:policy_style",
    "ehlib.theory.certificate.certificate": "ehlib.paper.certificate:enclose_saddle",
    "ehlib.theory.greedy.clipped_bounds": "ehlib.paper.greedy_laws:clipped_bounds",
    "ehlib.theory.greedy.extremal_laws": "ehlib.paper.greedy_laws:extremal_laws",
    "ehlib.theory.greedy.integral_bounds": "ehlib.paper.greedy_laws:integral_bounds",
    "ehlib.theory.greedy.kindest_law": "ehlib.paper.greedy_laws:kindest_law",
    "ehlib.theory.greedy.mcr_bound": "ehlib.paper.greedy_laws:mcr_bound",
    "ehlib.theory.greedy.mcr_extremal_law": "ehlib.paper.greedy_laws:mcr_extremal_law",
    "ehlib.theory.greedy.two_point": "ehlib.paper.greedy_laws:two_point",
    "ehlib.theory.limit.limit_bounds": "ehlib.paper.bounds:limit_bounds",
    "ehlib.theory.maximin.bernoulli_optimum": "ehlib.paper.bounds:bernoulli_optimum",
    "ehlib.theory.worst_case.limiting_gap": "ehlib.paper.bounds:limiting_gap",
}

# A column of a CSV file that was renamed, and the column that now holds its values. The file has both.
COLUMNS: dict[str, dict[str, str]] = {
    "asymptotics-constants.csv": {"Quantity": "Claim"},
    "claims-differences.csv": {
        "Source": "source",
        "Quantity": "claim",
        "Paper": "printed",
        "Ours": "ours",
        "Verdict": "verdict",
    },
    "optimal_slopes-approximations.csv": {"Quantity": "Claim"},
    "optimal_slopes-price-of-linearity.csv": {"Quantity": "Claim"},
    "optimal_slopes-slopes.csv": {"Gap (nats)": "Gap"},
    "saddle_points-conjectures.csv": {"Curves of the wrong shape": "Failures"},
}


def forward(module: str) -> Callable[[str], Any]:
    """A `__getattr__` for a module, which finds the members that have left it."""

    def find(name: str) -> Any:
        place = MEMBERS.get(f"{module}.{name}")
        if place is None:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return pkgutil.resolve_name(place)

    return find


class MovedModules:
    """An import hook that builds an old module from its entry in the table."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MODULES else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> Any:
        return None  # Python then makes an empty module

    def exec_module(self, old: ModuleType) -> None:
        for place in MODULES[old.__name__]:
            members = vars(importlib.import_module(place))
            vars(old).update({name: member for name, member in members.items() if not name.startswith("__")})
        vars(old)["__getattr__"] = forward(old.__name__)
