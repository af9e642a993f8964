"""SciPy's BLAS, loaded only when a factor is large enough to repay the loading."""

import sys
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

_MODULE = "scipy.linalg.cython_blas"


def _load_alone() -> ModuleType:
    """Load the one extension module without `scipy.linalg`, whose import takes far longer."""
    folders = [str(Path(folder, "linalg")) for folder in import_module("scipy").__path__]
    spec = PathFinder.find_spec(_MODULE, folders)
    if spec is None or spec.loader is None:
        raise ImportError(_MODULE)
    try:
        module = module_from_spec(spec)
        spec.loader.exec_module(module)
    finally:
        # Left there, it would not become an attribute of a `scipy.linalg` imported later.
        sys.modules.pop(_MODULE, None)
    return module


class Blas:
    """Matrix multiplication on one thread: ours run it, and a second pool would fight them."""

    def __init__(self) -> None:
        from threadpoolctl import ThreadpoolController

        try:
            module = import_module(_MODULE) if "scipy.linalg" in sys.modules else _load_alone()
        except ImportError:
            module = import_module(_MODULE)
        self.dgemm: object = module.__pyx_capi__["dgemm"]
        self._libraries = ThreadpoolController().select(user_api="blas")
        self._restore = ExitStack()
        self._users = 0

    @contextmanager
    def on_one_thread(self) -> Iterator[None]:
        """The setting belongs to the process, so the first user makes it and the last undoes it."""
        with _LOCK:
            if self._users == 0:
                self._restore.enter_context(self._libraries.limit(limits=1))
            self._users += 1
        try:
            yield
        finally:
            with _LOCK:
                self._users -= 1
                if self._users == 0:
                    self._restore.close()


_LOCK = threading.Lock()
_only_instance = cache(Blas)


def load() -> Blas:
    with _LOCK:
        return _only_instance()
