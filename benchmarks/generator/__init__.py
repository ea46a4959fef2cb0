"""Seeded C programs that use the heap, with an oracle that runs them and a shrinker."""
