"""Calls of the C library, drawn at random, to be run natively and analyzed."""
