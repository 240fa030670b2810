"""The `drlib` command."""

import argparse
import errno
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from drlib.cli import export, fetch, inspect, lab, replicate, serve
from drlib.cli.spelling import spell_out_on
from drlib.errors import InputError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with `arguments`, by default the process's own, and give its exit status."""
    spell_out_on(sys.stdout, sys.stderr)
    parser = argparse.ArgumentParser(
        prog="drlib", description="A study suite on electricity demand response."
    )
    parser.add_argument("--version", action="version", version=f"drlib {version('drlib')}")
    commands = parser.add_subparsers(title="commands", required=True, metavar="COMMAND")
    for command in (serve, lab, fetch, inspect, replicate, export):
        name = command.__name__.rpartition(".")[2]
        own = commands.add_parser(name, help=command.__doc__, description=command.__doc__)
        command.add_arguments(own)
        own.set_defaults(run=command.run)
    options = _parse(parser, list(sys.argv[1:] if arguments is None else arguments))
    try:
        return options.run(options) or 0
    except InputError as error:
        print(f"drlib: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        if error.filename:  # as for a folder that macOS keeps from the terminal
            print(f"drlib: Cannot use {error.filename}: {error.strerror}.", file=sys.stderr)
            return 2
        if not _is_broken_pipe(error):
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130


def _is_broken_pipe(error: OSError) -> bool:
    """Whether the reader of our output has had enough, as with `| head` or `| more`."""
    on_windows = sys.platform == "win32" and error.errno == errno.EINVAL
    return on_windows or isinstance(error, BrokenPipeError)


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    """`lab` passes on the flags after --, and any of the form --name=value that it lacks."""
    if not words:
        parser.exit(2, parser.format_help())
    if words[:1] != ["lab"]:
        return parser.parse_args(words)
    end = words.index("--") if "--" in words else len(words)
    if not "".join(words[end + 1 : end + 2]).startswith("-"):
        end = len(words)  # a folder's name follows
    options, unknown = parser.parse_known_args(words[:end])
    if not all(word.startswith("--") and "=" in word for word in unknown):
        parser.error(f"lab does not know {' '.join(unknown)}. Put JupyterLab's flags after --.")
    options.passed_on = unknown + words[end + 1 :]
    return options
