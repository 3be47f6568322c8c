"""Coefficients: Q, GF(p) and parameters, their exact numbers, and the limits on their size."""
