"""Compute the five papers' figures and claims, and print them beside the published ones."""

import argparse
import json
import math
import textwrap
from collections import Counter
from dataclasses import asdict

from drlib import replication
from drlib.cli.options import add_data, use_data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print a list of objects")
    add_data(parser)


def run(options: argparse.Namespace) -> None:
    use_data(options.data)
    if options.json:
        rows = [{k: _finite(v) for k, v in asdict(row).items()} for row in replication.rows()]
        print(json.dumps(rows, indent=2))
        return
    for study, paper in replication.PAPERS.items():
        table = replication.table(study)
        tally = ", ".join(
            f"{n} {verdict}" for verdict, n in Counter(table["Verdict"]).most_common()
        )
        print(f"{paper}: {tally}\n")
        for item, published, computed, verdict, basis, note in table.itertuples(index=False):
            print(f"  [{verdict}] {item}")
            for line in (f"published: {published}", f"computed:  {computed} ({basis})", note):
                if line:
                    print(textwrap.indent(textwrap.fill(line, 92), " " * 6))
        print()


def _finite(value: object) -> object:
    """JSON has no NaN or infinity."""
    return None if isinstance(value, float) and not math.isfinite(value) else value
