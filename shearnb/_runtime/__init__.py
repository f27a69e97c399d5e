"""What every layer needs of its surroundings: memory, threads, files and checked input."""
