"""Runs the Snakemake workflow, and holds what its rules and scripts share."""
