"""Runs that are on somebody's screen: their slices of work, their past, and the frames that show them."""
