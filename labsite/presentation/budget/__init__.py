"""The derivation of a budget's result, which goes further than a stated table can."""
