"""Serve the dashboards."""

import argparse

from drlib.cli.options import add_data, use_data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=8866, help="0 takes any free port")
    parser.add_argument("--host", default="127.0.0.1", help="the default is this machine alone")
    parser.add_argument("--no-browser", action="store_true")
    add_data(parser)


def run(options: argparse.Namespace) -> None:
    from drlib.serving.app import serve  # Voilà takes a second to import

    use_data(options.data)
    serve(host=options.host, port=options.port, browser=not options.no_browser)
