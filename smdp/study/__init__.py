"""A study: loading it, and what the commands make of its tables."""
