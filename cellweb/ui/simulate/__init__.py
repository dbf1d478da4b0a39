"""The Simulate tab: its answers to the page, its commands, and the views and panels that follow the model."""
