"""The `pcg-desktop` command. Each subcommand imports what it needs when it runs."""

import argparse
import errno
import sys
from collections.abc import Sequence

from pcg_desktop.common.release import VERSION

from . import analyze, exam, record, records, report, training
from .arguments import INTERRUPTED, complain, expand_wildcards
from .streams import closed_pipes_noticed, prepare_streams

_USAGE = "%(prog)s [FILE ...]\n       %(prog)s COMMAND ..."


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a subcommand, or else opens the window. Returns the exit status."""
    prepare_streams()
    words = list(sys.argv[1:] if arguments is None else arguments)
    parser = argparse.ArgumentParser(
        prog="pcg-desktop",
        usage=_USAGE,
        description="Record, see, hear and screen heart sounds. Without a command, opens the window on FILEs.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {VERSION}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="pcg-desktop", required=True)
    for module in (analyze, exam, record, records, report, training):
        module.add_commands(commands)
    is_a_command = bool(words) and (words[0] in commands.choices or words[0].startswith("-"))
    if not is_a_command:
        from pcg_desktop.ui.launch import open_window

        return open_window(expand_wildcards(words))

    try:
        with closed_pipes_noticed():
            return _run(parser.parse_args(words))
    except BrokenPipeError:
        return 1
    except KeyboardInterrupt:
        return INTERRUPTED


def _run(options: argparse.Namespace) -> int:
    from pcg_desktop.analysis.models.model_files import ModelError

    try:
        return options.run(options)
    except BrokenPipeError:
        raise
    except OSError as error:
        if error.errno == errno.EINVAL and error.filename:  # Windows' answer to a name with * or ?
            return complain(f"{error.filename} is not a valid file name.")
        return complain(error)
    except ModelError as error:
        return complain(error)
