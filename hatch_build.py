"""Build hook: bundle Vega for offline charts, and put the notebooks and data in the wheel."""

from pathlib import Path
from typing import Any

import vl_convert
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUNDLE = "drlib/template/static/vega.js"
PATTERNS = (
    *("notebooks/*.ipynb", "notebooks/workshops/*.ipynb", "notebooks/homework/*.ipynb"),
    *("notebooks/pictures/*.png", "data/*.*"),
)


class Assets(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if self.target_name != "wheel":
            return
        root = Path(self.root)
        bundle = vl_convert.javascript_bundle(None)  # type: ignore[arg-type, unused-ignore]
        target, content = root / BUNDLE, bundle.encode()
        if not target.exists() or target.read_bytes() != content:  # a server may be reading it
            target.write_bytes(content)
        build_data["artifacts"].append(BUNDLE)
        if version == "editable":  # reads both from the checkout
            return
        for pattern in PATTERNS:
            for path in root.glob(pattern):
                build_data["force_include"][str(path)] = (
                    f"drlib/{path.relative_to(root).as_posix()}"
                )
