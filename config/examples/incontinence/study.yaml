# Synthetic data: a stand-in for the review's incontinence trials, by negative binomial regression.
version: 1
title: Incontinence episodes (synthetic stand-in)
endpoint: count
outcome: incontinence episodes in three days at week 12
level: patient
model: negative-binomial

# The real patients are not public. These are simulated to match the review's Table 3 and the
# current trial's rate ratio. If you hold the real data, point `data` at a table with these columns
# and trial names, and delete `synthetic` and `source`.
data: synthetic.csv
synthetic: true
source: simulated to match Table 3 of the review by Lesaffre, Qi, Banbeta and van Rosmalen
current: Herschorn
covariates: [sex, age group, baseline episodes]

effect: ratio
success: {better: lower, probability: 0.975}

methods:                      # the rows of the review's Table 4, and EBPP
  - mpp
  - current
  - pooled
  - {name: map, tau: {half-normal: 1}}
  - {name: robust-map, tau: {half-normal: 1}, inflation: 10}
  - {name: dmpp, hyperprior: as-run}
  - {name: rdmpp1, hyperprior: as-run}
  - {name: rdmpp2, hyperprior: as-run}
  - ebpp
