"""The example series, and the files of a `--data` folder, each with its label."""

from drlib.datasets.catalog import Dataset, Entry, catalog, example, first_available, folder, read

__all__ = ["Dataset", "Entry", "catalog", "example", "first_available", "folder", "read"]
