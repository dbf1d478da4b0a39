"""Runs that are on somebody's screen: the worker that plays them, their past, and the frames that show them."""
