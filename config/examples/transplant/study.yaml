# A planned transplant trial: what are eleven earlier control arms worth?
version: 1
title: A planned phase IV transplant trial
endpoint: binary
outcome: treatment failure

# A row for each earlier control arm: study, arm, n, events.
data: transplant.csv
source: >-
  Neuenschwander and colleagues (2010), as quoted by Lesaffre, Qi, Banbeta and van Rosmalen in
  their review of dynamic borrowing methods. The review prints the last trial as 53/123. It is
  53/213 here, which makes the sizes sum to the stated 930.

# There is no "current" yet, so the report gives each prior and its effective sample size.
# When the trial has ended, add its two arms to the table and name it:
# current: Trial 12

success: {better: lower}      # fewer failures are a benefit

methods:                      # the first is the primary analysis
  - {name: robust-map, tau: {half-normal: 1}}   # tau: the SD between trials, on the logit scale
  - {name: map, tau: {half-normal: 1}}
  - mpp
  - pooled
