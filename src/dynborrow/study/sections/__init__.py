"""The sections of the study file, one model a file."""
