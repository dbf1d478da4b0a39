"""What a model is: its schema, its checks, its geometry, and its files and links."""
