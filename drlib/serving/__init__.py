"""The dashboard server: Voilà, set up for these notebooks."""

import sys

# jsonschema spends two seconds on this optional grammar at every start, to check web addresses
# in schemas. Nothing here has any, and jsonschema does without a module that cannot be imported.
sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
# A viewer's kernel has no use for a debugger, and starts faster without one.
sys.modules.setdefault("debugpy", None)  # type: ignore[arg-type]
