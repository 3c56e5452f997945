"""One reader for every table: text, spreadsheet or SAS; summary or patient level."""
