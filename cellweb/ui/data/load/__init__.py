"""The first step: getting measurements in, and showing what was understood of them."""
