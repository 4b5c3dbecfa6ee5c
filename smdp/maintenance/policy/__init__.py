"""Policies: finding, ranking, reading and pricing them."""
