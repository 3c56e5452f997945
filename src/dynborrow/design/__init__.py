"""Operating characteristics of a planned trial."""
