"""Runs the Snakemake workflow, and holds what its rules and scripts share."""

# One thread to a process makes every sum the same, whatever the number of cores.
ONE_THREAD = {
    f"{name}_THREADS": "1" for name in ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
}
