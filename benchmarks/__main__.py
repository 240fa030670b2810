"""Run the named benchmarks, or all of them: python -m benchmarks [NAME ...]"""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import drlib.serving  # noqa: F401 (it spares two seconds of imports)
from benchmarks.harness import HEADER, measure

found = [module.name for module in pkgutil.iter_modules([str(Path(__file__).parent)])]
names = sys.argv[1:] or [name for name in found if name not in ("__main__", "harness")]
modules = [import_module(f"benchmarks.{name}") for name in names]

if models := [module for module in modules if hasattr(module, "cases")]:
    print(HEADER)
for module in models:
    for scale in (1, 10):
        for case in module.cases(scale):
            print(measure(case, with_target=scale == 1), flush=True)
for module in modules:
    if hasattr(module, "report"):
        print()
        module.report()
