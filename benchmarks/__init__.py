"""Speed, memory and success rates. docs/benchmarks.md has the commands and the figures."""
