"""Step 2: the times of a table. `columns` reads the stamps; `instants` settles what they mean."""
