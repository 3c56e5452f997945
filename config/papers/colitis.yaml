# Banbeta's Tables 2, 4 and A2.
version: 1
title: Rutgeerts-2, borrowing from three placebo arms
endpoint: binary
data: ../examples/colitis/colitis.csv
current: Rutgeerts-2
methods:
  - current
  - pooled
  - mpp
  - {name: dmpp, hyperprior: as-run}
  - {name: rdmpp1, hyperprior: as-run}
  - {name: rdmpp2, hyperprior: as-run}
  - {name: dmpp, hyperprior: stated, label: dmpp-stated}
  - {name: rdmpp1, hyperprior: stated, label: rdmpp1-stated}
  - {name: rdmpp2, hyperprior: stated, label: rdmpp2-stated}
  - {name: map, tau: {half-normal: 1}, mean: {normal: [0, 1000]}}
  - {name: robust-map, tau: {half-normal: 1}, mean: {normal: [0, 1000]}, weight: 0.1, inflation: 10}
