"""Show how a meter or price file is understood."""

import argparse
import json
import sys
from pathlib import Path

from drlib import reading
from drlib.errors import AmbiguousInput, InputError
from drlib.reading.options import CHOICES, HELP

MOST_COLUMNS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--json", action="store_true", help="print JSON")
    for option, text in HELP.items():
        choices = f": {', '.join(CHOICES[option])}" if CHOICES[option] else ""
        parser.add_argument(f"--{option}", help=text + choices)


def run(options: argparse.Namespace) -> None:
    try:
        found = reading.read(options.file, **{name: getattr(options, name) for name in HELP})
    except AmbiguousInput as ask:
        question = AmbiguousInput(ask.question, f"--{ask.option}", ask.choices)
        raise InputError(_printable(str(question))) from None
    facts = found.summary()
    if options.json:
        print(json.dumps(facts, indent=2))
        return
    notes, columns = facts.pop("notes"), facts["columns"]
    more = f", … ({len(columns):,} in all)" if len(columns) > MOST_COLUMNS else ""
    facts["columns"] = ", ".join(columns[:MOST_COLUMNS]) + more
    facts["timezone"] = facts["timezone"] or "none: the local clock"
    for name, value in [*facts.items(), *(("note", note) for note in notes)]:
        print(f"{name:<14}{_printable('unknown' if value is None else str(value))}")


def _printable(text: str) -> str:
    """A column's name must not steer the terminal, or fail on one that lacks its letters."""
    text = "".join(letter if letter.isprintable() else "?" for letter in text)
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)
