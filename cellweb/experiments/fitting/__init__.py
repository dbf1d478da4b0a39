"""Rates from growth curves, by sequential approximate Bayesian computation."""
