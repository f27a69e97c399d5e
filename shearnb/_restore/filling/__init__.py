"""One plane's missing pixels."""
