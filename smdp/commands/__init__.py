"""A folder for each command: its Python function, stages, result and page."""
