"""The page for repeatability studies."""
