"""Copy the notebooks to a folder, never over your edits, and open JupyterLab there."""

import argparse
import subprocess
import sys
from pathlib import Path

from drlib.cli.options import add_data, use_data
from drlib.errors import InputError
from drlib.locations import NOTEBOOKS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, default=Path("drlib-notebooks"))
    parser.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    parser.add_argument("--no-browser", action="store_true")
    parser.add_argument("--port", type=int)
    add_data(parser)


def run(options: argparse.Namespace) -> None:
    use_data(options.data)
    try:
        copy_notebooks(options.folder)
    except OSError as error:
        raise InputError(f"Cannot copy the notebooks to {options.folder}: {error}") from None
    if options.copy_only:
        return
    command = [sys.executable, "-m", "jupyterlab", f"--ServerApp.root_dir={options.folder}"]
    command += ["--no-browser"] * options.no_browser
    command += [f"--port={options.port}"] * (options.port is not None)
    with subprocess.Popen(command) as lab:
        while lab.returncode is None:
            try:
                lab.wait()
            except KeyboardInterrupt:  # JupyterLab got it too, and asks before it stops
                continue


def copy_notebooks(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target, content = folder / source.name, source.read_bytes()
        if not target.exists():
            target.write_bytes(content)
        elif target.read_bytes() != content:
            print(f"Kept your {target.name}. Rename it to get a fresh copy.")
    print(f"The notebooks are in {folder.resolve()}", flush=True)
