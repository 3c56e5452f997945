# dynborrow run STUDY --out DIR -- --profile slurm
# Needs the extra `slurm`, and DIR and the installation on a file system that the nodes share.
# Copy this folder to name your account and partition.
executor: slurm
jobs: 100
local-cores: 2
latency-wait: 60

# Minutes and megabytes. A job takes one core.
default-resources:
  runtime: 15
  mem_mb: 1000
  # slurm_account: my-account
  # slurm_partition: my-partition
