"""Coefficients of words in log(e^A e^B ...)."""
