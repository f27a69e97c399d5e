"""Where arrays and plans come from, and how much memory may be asked for.

Before work that may be large, call `limit.require_memory`, which refuses what cannot fit.
(`cgroups` reads a container's limits for it.) Then choose by how long the memory must live:

- Within one task of a thread: `buffers.scratch`. The next task overwrites it, so it never goes to
  the user. (`workspaces` holds it for each thread.)
- As long as the user keeps a result: `recycling.recycled_empty`. Its memory is used again only
  once the last reference to it is gone.
- From call to call, as a plan does: build it under `cache.cached`, with tables from
  `buffers.aligned_empty`. It is shared, so nothing may change it.
"""
