# A planned trial in Crohn's disease, with a normal outcome and six earlier placebo arms.
version: 1
title: A planned trial in Crohn's disease
endpoint: normal
outcome: change in CDAI at week 6

# A row for each arm: study, arm, n, mean, sd.
data: crohn.csv
source: >-
  The data set crohn of the R package RBesT, after Hueber and colleagues (2012), Gut 61,
  1693-1700. It gives one approximate SD, 88, for all trials.
sd: known                     # or estimated: then the new trial's SDs count as uncertain

success: {better: lower}      # a fall in disease activity is a benefit

methods:                      # the first is the primary analysis; priors are in CDAI points
  - {name: robust-map, tau: {half-normal: 44}, mean: {normal: [0, 88]}}
  - {name: map, tau: {half-normal: 44}, mean: {normal: [0, 88]}}
  - {name: power, patients: 20, label: 20 patients}
  - current                   # no borrowing
