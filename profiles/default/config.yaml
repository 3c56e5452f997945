# Snakemake reads this for every run of the workflow.

# A rule's `run` block only hands the job to a worker, so it needs no process of its own.
force-use-threads: true
# The workflow takes a lock that dies with its process, so there is never one to remove by hand.
nolock: true
rerun-incomplete: true
# The default scheduler starts a solver in each round, which takes longer than a fit.
scheduler: greedy
