"""Find a solver by name, and import it only then."""

import pkgutil
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points

from trusscheck.errors import InputError, unknown
from trusscheck.fem.protocol import Solver

AUTO = "auto"
BUILT_IN = {"anastruct": "anaStruct", "pynite": "PyNite", "opensees": "OpenSees"}
PLUGINS = "trusscheck.solvers"


@dataclass(frozen=True)
class NamedSolver:
    name: str
    solve: Solver


def pick(choice: str | Solver, dimensions: int) -> NamedSolver:
    """`choice` is a built-in or plugged-in name, "module:function", or the function itself."""
    if not isinstance(choice, str):
        return NamedSolver(getattr(choice, "__name__", "the solver"), choice)
    return _by_name(("anastruct" if dimensions == 2 else "pynite") if choice == AUTO else choice)


@cache
def _by_name(name: str) -> NamedSolver:
    if name.lower() in BUILT_IN:
        name, target = BUILT_IN[name.lower()], f"trusscheck.fem.{name.lower()}_solver:solve"
    else:
        plugins = {plugin.name: plugin.value for plugin in entry_points(group=PLUGINS)}
        if name not in plugins and ":" not in name:
            raise InputError(unknown("solver", name, [AUTO, *BUILT_IN, *plugins]))
        target = plugins.get(name, name)
    try:
        return NamedSolver(name, pkgutil.resolve_name(target))
    except Exception as error:  # outside code can fail in any way on import
        hint = "; install the extra trusscheck[opensees], and on Linux libblas3 and liblapack3"
        cause = f"the solver {name} cannot be loaded: {error}"
        raise InputError(cause + (hint if name == "OpenSees" else "")) from None
