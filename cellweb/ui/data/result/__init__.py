"""The third step: the fit and its answer, or a model that starts from measured positions."""
