"""The results of slow stages, kept in a folder that processes can share.

A result is keyed on its settings and on the code that made it, so one that is out of date is never used.
"""

import ast
import hashlib
import importlib.util
import pickle
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import TypeVar

from threadpoolctl import threadpool_limits

from pcg_desktop.common.durable import whole_file

T = TypeVar("T")
_PACKAGE = Path(__file__).parents[1]


@dataclass(frozen=True)
class Cache:
    folder: Path | None = None  # without one, nothing is kept

    def kept(self, stage: str, code: ModuleType, settings: object, compute: Callable[[], T]) -> T:
        """What `compute` gives. `code` is the module that does the work, and `settings` must have a stable repr."""
        path = self._path(stage, code, settings)
        if path and path.exists():
            with path.open("rb") as file:
                return pickle.load(file)
        with threadpool_limits(1):  # one thread gives the same sums on any number of cores
            value = compute()
        if path:
            path.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(path) as file:
                pickle.dump(value, file)
        return value

    def holds(self, stage: str, code: ModuleType, settings: object) -> bool:
        """Whether `kept` would find its result without computing it."""
        path = self._path(stage, code, settings)
        return path is not None and path.exists()

    def _path(self, stage: str, code: ModuleType, settings: object) -> Path | None:
        if self.folder is None:
            return None
        return self.folder / f"{stage}-{digest((code_digest(code.__name__), settings))}.pickle"


def digest(value: object) -> str:
    """A short name for anything that has a stable repr."""
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


@cache
def code_digest(module: str, package: Path = _PACKAGE) -> str:
    """Of the module and of all the package's modules that it imports, however indirectly. Comments do not count."""
    trees: dict[str, str] = {}
    waiting = [module]
    while waiting:
        name = waiting.pop()
        path = package.parent.joinpath(*name.split(".")).with_suffix(".py")
        if name not in trees and path.is_relative_to(package) and path.exists():
            tree = ast.parse(path.read_bytes())
            trees[name] = ast.dump(tree)
            waiting += _imported(tree, name.rpartition(".")[0])
    return digest(sorted(trees.items()))


def _imported(tree: ast.Module, parent: str) -> Iterator[str]:
    """Every name that may be a module. The project imports its own code only with `from`."""
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom):
            source = importlib.util.resolve_name("." * node.level + (node.module or ""), parent)
            yield source
            yield from (f"{source}.{each.name}" for each in node.names)
