"""Plates and other vessels, and the maps that say what is in each well."""
