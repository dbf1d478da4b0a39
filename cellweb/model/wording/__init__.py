"""A model, its changes and its endings, in a biologist's words."""
