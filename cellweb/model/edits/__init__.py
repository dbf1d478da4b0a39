"""What the page's controls do to a model document. Each works in place, and the caller checks the result."""
