# Synthetic data: a finished trial that counts exacerbations per patient-year.
version: 1
title: Exacerbations (synthetic data)
endpoint: count               # Poisson; for overdispersed counts, use patient data
outcome: exacerbations

# A row for each arm: study, arm, n, events, exposure (here the patient-years).
data: synthetic.csv
synthetic: true               # the report says so; delete this line with your own data
current: Synthetic D

effect: ratio                 # the rate ratio; or log-ratio | difference
success: {better: lower, margin: 1, probability: 0.975}

methods:                      # the first is the primary analysis
  - robust-map
  - map
  - mpp
  - current                   # no borrowing
