"""The places in which the program runs."""
