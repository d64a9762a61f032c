"""What all calibrations share: records, references, the scope, and certified figures."""
