"""Options that several commands share."""

import argparse
import os
import sys
from pathlib import Path

from drlib.datasets.catalog import DATA_VARIABLE, SETTINGS_FILE, unmatched_headings


def location(text: str) -> Path:
    """A path as typed. Windows's shells leave ~ for the program to expand."""
    if sys.platform == "win32":
        # In "My data\", as PowerShell's Tab key writes it, the backslash escapes the quote.
        text, _, swallowed = text.partition('"')
        if swallowed:
            raise argparse.ArgumentTypeError(f"leave out the backslash at the end of {text}\\")
    return Path(os.path.expanduser(text))


def add_data(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=location, metavar="DIR", help="a folder of your own series")


def use_data(path: Path | None) -> None:
    """Check the folder, then name it where this process and its kernels will look."""
    if path is not None:
        for heading in unmatched_headings(path):
            print(
                f"{SETTINGS_FILE}: no data file is called {heading!r}, so its settings are unused.",
                file=sys.stderr,
            )
        os.environ[DATA_VARIABLE] = str(path.resolve())
