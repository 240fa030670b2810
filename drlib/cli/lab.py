"""Copy the notebooks to a folder, never over your edits, and open JupyterLab there."""

import argparse
import json
from pathlib import Path

from drlib.cli.options import add_data, use_data
from drlib.errors import InputError
from drlib.locations import NOTEBOOKS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", nargs="?", type=Path, default=Path("drlib-notebooks"))
    parser.add_argument("--without-solutions", action="store_true", help="copies for students")
    parser.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    parser.add_argument("--no-browser", action="store_true")
    parser.add_argument("--port", type=int)
    add_data(parser)


def run(options: argparse.Namespace) -> None:
    use_data(options.data)
    try:
        copy_notebooks(options.folder, solutions=not options.without_solutions)
    except OSError as error:
        raise InputError(f"Cannot copy the notebooks to {options.folder}: {error}") from None
    if options.copy_only:
        return
    from jupyterlab.labapp import main as jupyterlab  # slow to import

    arguments = [f"--ServerApp.root_dir={options.folder.resolve()}"]
    arguments += ["--no-browser"] * options.no_browser
    arguments += [f"--port={options.port}"] * (options.port is not None)
    jupyterlab(argv=arguments)


def copy_notebooks(folder: Path, *, solutions: bool) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for source in sorted(NOTEBOOKS.glob("*.ipynb")):
        target, content = (
            folder / source.name,
            source.read_bytes() if solutions else _for_students(source),
        )
        if not target.exists():
            target.write_bytes(content)
        elif target.read_bytes() != content:
            print(f"Kept your {target.name}. Rename it to get a fresh copy.")
    print(f"The notebooks are in {folder.resolve()}", flush=True)


def _for_students(source: Path) -> bytes:
    """The notebook with an empty cell to work in where each solution was."""
    notebook = json.loads(source.read_bytes())
    for cell in notebook["cells"]:
        if "solution" in cell["metadata"].get("tags", []):
            cell.update(cell_type="code", source=[], metadata={}, outputs=[], execution_count=None)
    return json.dumps(notebook, indent=1, ensure_ascii=False, sort_keys=True).encode() + b"\n"
