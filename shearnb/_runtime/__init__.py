"""What every floor needs of its surroundings: memory, threads, files and checked input.

The floors above import these modules by name. Only `buffers` loads Numba.
"""

__all__ = [
    "atomic",
    "buffers",
    "cache",
    "checks",
    "extras",
    "memory",
    "public",
    "recycling",
    "threads",
    "types",
]
