"""The figures, as plain Plotly dicts that the page and notebooks share, and pictures of the lattice."""
