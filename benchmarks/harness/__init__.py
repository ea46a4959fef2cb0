"""What the benchmarks share: the tools, the projects and the tables."""
