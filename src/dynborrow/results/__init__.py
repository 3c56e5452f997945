"""What each job computes for one method, as a record of plain values for the report."""
