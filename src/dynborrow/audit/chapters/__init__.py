"""The chapters and appendices that the audit trail adds to a study's report."""
