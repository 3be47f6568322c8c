"""Routines run in processes of their own, and the folders that keep their verdicts. See `polyexact.oracle`."""
