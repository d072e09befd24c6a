"""What the subcommands share."""

import argparse
import math
import sys
from collections.abc import Callable
from typing import TypeAlias

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


def positive(kind: type[int] | type[float]) -> Callable[[str], float]:
    def positive_number(text: str) -> float:
        if not 0 < (number := kind(text)) < math.inf:
            raise ValueError(text)
        return number

    return positive_number


def complain(message: object) -> int:
    """Print an error, and give the exit status that goes with it."""
    print(f"pcg-desktop: {message}", file=sys.stderr)
    return 1
