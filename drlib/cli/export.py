"""Write every page as self-contained HTML, whose controls work one at a time."""

import argparse
import sys

from drlib.cli.options import add_data, location, use_data
from drlib.errors import InputError, check_choice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=location, metavar="DIR")
    parser.add_argument("--only", nargs="+", metavar="PAGE", help="such as index or baselines")
    add_data(parser)


def run(options: argparse.Namespace) -> None:
    from drlib.publishing.site import export_page, page_names  # Altair takes seconds to import

    use_data(options.data)
    names = [check_choice("page", name, page_names()) for name in options.only or page_names()]
    try:
        options.folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            print(export_page(name, options.folder), flush=True)
    except OSError as error:
        raise InputError(f"Cannot write to {options.folder}: {error.strerror}.") from None
    if options.data:
        print("The pages hold figures from every file in their data menus.", file=sys.stderr)
