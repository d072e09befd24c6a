"""The published methods, a module each."""

from importlib import import_module
from typing import TYPE_CHECKING, cast

if TYPE_CHECKING:
    from .protocol import Method

DEFAULT = "default"
PAPERS = {
    "sample-entropy": "Banerjee and Mondal 2015",
    "renyi": "Prabhu Vignesh Kumar and Senthil Kumar",
    "multidomain": "Tang et al. 2018",
    "mfcc": "Srivastava et al. 2019",
    "newborn": "Amiri et al. 2017",
}
METHODS = (DEFAULT, *PAPERS)


def method_named(name: str) -> "Method":
    """The module of one of PAPERS. Imported on first use, since most need scipy.signal, which is slow to load."""
    module = name.replace("-", "_")
    return cast("Method", import_module(f"{__name__}.{module}"))
