"""What the benchmarks share: their jobs, timing, child processes and reports."""
