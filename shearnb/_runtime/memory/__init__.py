"""Where arrays and plans come from, and how much memory may be asked for."""
