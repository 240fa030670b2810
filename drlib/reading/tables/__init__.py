"""Step 1: bytes to a table of cells. `sources` opens a file and picks the module for its form."""
