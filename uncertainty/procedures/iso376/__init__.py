"""Force transducers, by ISO 376."""
