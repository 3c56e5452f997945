# A finished trial in ulcerative colitis, whose placebo arm did worse than the earlier ones.
version: 1
title: Infliximab in ulcerative colitis
endpoint: binary
outcome: remission at week 8

# A row for each arm: study, arm, n, events. Here the optional year is when the trial ended.
data: colitis.csv
source: Banbeta, van Rosmalen, Dejardin and Lesaffre (2019), Statistics in Medicine 38, 1147-1169, Table 2.
current: Rutgeerts-2          # every other trial is borrowed from

effect: difference            # ratio | odds-ratio | log-ratio | log-odds-ratio
success: {better: higher, margin: 0, probability: 0.975}

methods:                      # the first is the primary analysis
  - robust-map                # meta-analytic prior with a vague component, in case of conflict
  - map
  - mpp                       # power prior with a random weight for each trial
  - {name: power, weight: 0.5, label: half weight}
  - current                   # no borrowing
  - pooled                    # full borrowing
