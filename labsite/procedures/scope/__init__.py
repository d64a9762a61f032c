"""The accredited scope: which of its lines hold for which procedure, and when."""
