# Synthetic data: a row for each patient, with covariates, missing values and propensity scores.
version: 1
title: Relapse, patient by patient (synthetic data)
endpoint: binary              # logistic regression; or normal | count | survival
outcome: relapse
level: patient

# A row for each patient: study, arm, outcome, and the covariates.
# Synthetic A is older than the new trial, and Synthetic B did not record the stage.
data: synthetic.csv
synthetic: true               # the report says so; delete this line with your own data
current: Synthetic C
covariates: [age, stage]
categorical: {stage: I}       # the reference level
missing: drop                 # three ages are missing; the report counts them
# share: [intercept, age]     # borrow only these parameters

effect: odds-ratio            # given the covariates; `difference` is averaged over the patients
success: {better: lower, probability: 0.975}

methods:                      # the first is the primary analysis
  - robust-map
  - mpp
  - {name: power, weight: 0.5, propensity: weighting}
  - {name: map, propensity: matching}
  - current                   # no borrowing
  - pooled

sampler: {effective_draws: 10000, seed: 1}
