"""The audit trail: what made each file, and the means for a reviewer to check it."""
