"""Builds the static site, and the single file, around the runtime."""
