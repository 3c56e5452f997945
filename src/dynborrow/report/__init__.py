"""A study's report: one chapter a file, each a function from `Findings` to a section."""
