# Synthetic data: a small trial in children borrows the treatment effect seen in adults.
version: 1
title: From adults to children (synthetic data)
endpoint: estimate            # the contrast itself is borrowed, so there are no arms

# A row for each trial: study, estimate, se. Give a ratio as its natural logarithm.
data: synthetic.csv
synthetic: true               # the report says so; delete this line with your own data
current: Synthetic children
unit_sd: 2                    # the standard error of a log hazard ratio from one event

effect: ratio                 # report exp(estimate); "difference" reports it as it is
success: {better: lower, margin: 1, probability: 0.975}

methods:                      # the first is the primary analysis
  - robust-map
  - map
  - {name: power, weight: 0.25, label: quarter weight}
  - current                   # no borrowing
