"""The chapters that a report on patient-level data has in place of, or beside, the usual ones."""
