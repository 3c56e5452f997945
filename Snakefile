"""The dynborrow workflow."""
