"""The page, and the routes behind it."""
