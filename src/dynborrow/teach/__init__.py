"""A half-day course on borrowing, whose every number comes from the engine."""
