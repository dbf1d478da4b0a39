"""The second step: what the file leaves open, and the model that is to explain it."""
