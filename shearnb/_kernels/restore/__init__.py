"""Restoration: shrinking bands, and averaging similar pixels."""
