"""What a fit compares, and how the model is started and run to meet the measurements."""
