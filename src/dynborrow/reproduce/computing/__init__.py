"""Our side of each comparison. Nothing here may read, or import, a printed value."""
