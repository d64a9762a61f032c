"""Text as people type and read it: case, numbers, dates and the direction of writing."""
