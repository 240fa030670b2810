"""Step 3: the values of a table. `roles` says what each column is, and `series` builds them."""
