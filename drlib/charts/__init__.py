"""A result in, an Altair chart out. One module a study, loaded on first use, and one theme."""

from drlib.charts import theme
from drlib.lazy import submodules

__all__ = ["theme"]

__getattr__ = submodules(__name__)
