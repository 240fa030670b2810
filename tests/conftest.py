import drlib.serving  # noqa: F401 (it spares every test run two seconds of imports)
