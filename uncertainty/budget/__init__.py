"""The parts of the `budget` procedure: its document, points, propagation and report."""
