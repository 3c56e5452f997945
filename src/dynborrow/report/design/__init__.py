"""The chapter on the planned trial's operating characteristics: one section a file."""
