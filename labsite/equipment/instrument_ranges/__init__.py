"""The ranges of an instrument that has several, each with its unit and resolution."""
