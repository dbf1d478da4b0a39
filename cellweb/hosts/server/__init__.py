"""The host of an installed cellweb: Flask, waitress, threads and the cache."""
