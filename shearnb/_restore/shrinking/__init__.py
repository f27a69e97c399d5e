"""From an image and its noise to the result: mixing, blocks, shrinkage and non-local means."""
