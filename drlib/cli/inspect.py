"""Show how a meter or price file is understood."""

import argparse
import json
from pathlib import Path

from drlib import reading
from drlib.errors import AmbiguousInput, InputError

OPTIONS = {
    "kind": "load or price",
    "column": "the column to read",
    "unit": "such as kW, MWh or EUR/MWh",
    "timezone": "the file's clock, such as Europe/Paris",
    "stamps": "start or end: which end of its interval a time marks",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path)
    parser.add_argument("--json", action="store_true", help="print JSON")
    for option, text in OPTIONS.items():
        parser.add_argument(f"--{option}", help=text)


def run(options: argparse.Namespace) -> None:
    try:
        found = reading.read(options.file, **{name: getattr(options, name) for name in OPTIONS})
    except AmbiguousInput as ask:
        raise InputError(
            str(AmbiguousInput(ask.question, f"--{ask.option}", ask.choices))
        ) from None
    facts = found.summary()
    if options.json:
        print(json.dumps(facts, indent=2))
        return
    notes = facts.pop("notes")
    for name, value in facts.items():
        print(f"{name:<14}{', '.join(value) if isinstance(value, list) else value}")
    for note in notes:
        print(f"{'note':<14}{note}")
