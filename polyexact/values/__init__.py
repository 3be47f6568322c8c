"""Polynomials, matrices and plants, and the interface on which the algorithms work."""
