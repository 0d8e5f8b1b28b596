"""Expressions in exponentials and commutators, and their expansion into words."""
