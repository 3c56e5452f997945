# The review's Table 2, and Banbeta's Tables 1, 3 and A1.
version: 1
title: HOVON 42A, borrowing from HOVON 29 and HOVON 42
endpoint: binary
data: ../examples/hovon/hovon.csv
current: HOVON 42A
exclude:
  HOVON 4: Too old, by Pocock's criteria.
  HOVON 4A: Too old, by Pocock's criteria.
methods:
  - current
  - pooled
  - ebpp
  - mpp
  - {name: dmpp, hyperprior: as-run}
  - {name: rdmpp1, hyperprior: as-run}
  - {name: rdmpp2, hyperprior: as-run}
  - {name: dmpp, hyperprior: stated, label: dmpp-stated}
  - {name: rdmpp1, hyperprior: stated, label: rdmpp1-stated}
  - {name: rdmpp2, hyperprior: stated, label: rdmpp2-stated}
  - {name: map, tau: {half-normal: 1}, mean: {normal: [0, 1000]}}
  - {name: robust-map, tau: {half-normal: 1}, mean: {normal: [0, 1000]}, weight: 0.1, inflation: 10}
  - name: robust-map          # as the review defines it in section 3.4
    label: robust-map-vague
    tau: {half-normal: 1}
    mean: {normal: [0, 1000]}
    weight: 0.1
