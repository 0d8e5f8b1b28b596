"""Lyndon and Hall bases, elimination, series and their certificate."""
