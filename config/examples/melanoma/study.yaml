# A finished melanoma trial with a survival outcome, borrowing from one earlier trial.
version: 1
title: Interferon in melanoma (ECOG 1690)
endpoint: survival            # a constant hazard; for a hazard that changes, use patient data
outcome: relapse

# A row for each arm: study, arm, n, events, exposure (here the years at risk).
data: melanoma.csv
source: >-
  ECOG 1684 and 1690 (Kirkwood and colleagues, 1996 and 2000), summed over each patient's first
  two years from the data in the R package hdbayes (Alt, Chen, Carvalho and Ibrahim).
current: E1690
borrow: control               # "both" would borrow the treated patients of E1684 too

effect: ratio                 # the hazard ratio; or log-ratio | difference
success: {better: lower, margin: 1, probability: 0.975}

methods:                      # the first is the primary analysis
  - mpp                       # power prior with a random weight
  - {name: power, weight: 0.5, label: half weight}
  - robust-map
  - current                   # no borrowing
  - pooled                    # full borrowing
