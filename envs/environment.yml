# From the top of the checkout:
#   conda env create --file envs/environment.yml
#   conda run --name dynborrow pip install --no-deps .
# Conda supplies Python. The packages come from the lock, so they are those that were tested.
name: dynborrow
channels:
  - conda-forge
  - nodefaults
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.lock
