"""From a grid of text to one table with named columns."""
