"""Keeping our packages apart from a user's modules of the same name, such as analysis.py.

If a name is the user's, it means our package only while the API is being imported or called.
Otherwise nothing here has any effect.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType

_FOLDER = Path(__file__).resolve().parent.parent  # our packages lie beside this one


def _is_users(name: str) -> bool:
    if name in sys.modules:
        file = getattr(sys.modules[name], "__file__", None)
    else:
        spec = find_spec(name)
        file = spec.origin if spec else None
    return file is None or Path(file).resolve().parent != (_FOLDER / name).resolve()


class _OwnFinder:
    """Goes first in `sys.meta_path`, so that the user's folder is not searched."""

    @staticmethod
    def find_spec(name: str, path: object, target: object = None) -> ModuleSpec | None:
        return PathFinder.find_spec(name, [str(_FOLDER)]) if name in _SHADOWED else None


_SHADOWED = [name for name in ("analysis", "daq", "drivers") if _is_users(name)]
_own_modules: dict[str, ModuleType] = {}  # kept here between calls
_lock = threading.RLock()


def _take_shadowed() -> dict[str, ModuleType]:
    names = [name for name in list(sys.modules) if name.partition(".")[0] in _SHADOWED]
    return {name: sys.modules.pop(name) for name in names}


@contextmanager
def own_names() -> Iterator[None]:
    """Within this block, an import of any of our packages gives ours."""
    if not _SHADOWED:
        yield
        return
    with _lock:
        if _OwnFinder in sys.meta_path:  # one function of the API has called another
            yield
            return
        users_modules = _take_shadowed()
        sys.modules.update(_own_modules)
        sys.meta_path.insert(0, _OwnFinder)
        try:
            yield
        finally:
            sys.meta_path.remove(_OwnFinder)
            _own_modules.update(_take_shadowed())
            sys.modules.update(users_modules)
