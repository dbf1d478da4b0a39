"""Rates from measurements, by a likelihood that is learnt from exact runs of the model."""
