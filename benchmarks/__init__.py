"""Scripts that measure the solver and the runner. docs/benchmarks.md has their figures."""
