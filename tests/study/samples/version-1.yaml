# Frozen: every later release has to read this file, with the same meaning. Never edit it.
version: 1
title: Frozen sample
endpoint: binary
outcome: response
level: summary
data: [{file: t.csv, encoding: utf-8, decimal: point}]
columns: {events: events}
arms: {control: control}
source: Made up.
synthetic: true
current: New
exclude:
  Müller: Too early.
borrow: control
effect: odds-ratio
initial_prior: {beta: [0.5, 0.5]}
success: {better: lower, margin: 1.25, probability: 0.95}
methods:
  - mpp
  - {name: power, weight: 0.5, label: half}
  - {name: map, tau: {half-normal: 1}, mean: {normal: [0, 2]}}
design:
  n_control: 20
  n_treatment: 40
  control: [0.1, 0.2, 0.3]
  effect: [1, 0.5]
paper: letter
