"""How a model changes while it runs, and up to when two models give the same run."""
