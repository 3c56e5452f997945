# Problems whose answers are known from elsewhere. `dynborrow qualify` solves each and compares.
# Arms are in the order of the endpoint's columns, such as [events, n]. Values are in natural units.
version: 1

groups:
  - source: >-
      Exact posteriors of the risk difference, by a separate quadrature program. Its MAP and MPP
      values were checked against 500,000 JAGS draws, and those of the dependent priors against a
      million plain draws. The trials are those of Banbeta et al. (2019).
    allowance: {mean: 0.0001, sd: 0.0001, lower: 0.0002, upper: 0.0002}
    cases:
      - name: HOVON, no borrowing
        <<: &hovon
          history: [[598, 693], [358, 437]]
          control: [214, 259]
          treatment: [211, 252]
        method: {name: current}
        effect: {mean: 0.01089, sd: 0.03310, lower: -0.05408, upper: 0.07577}
      - name: HOVON, pooled
        <<: *hovon
        method: {name: pooled}
        effect: {mean: -0.00719, sd: 0.02524, lower: -0.05866, upper: 0.04018}
      - name: HOVON, EBPP
        <<: *hovon
        method: {name: ebpp}
        effect: {mean: 0.00630, sd: 0.02662, lower: -0.04759, upper: 0.05674}
      - name: HOVON, MPP
        <<: *hovon
        method: {name: mpp}
        effect: {mean: -0.00218, sd: 0.02779, lower: -0.05770, upper: 0.05141}
      - name: HOVON, DMPP
        <<: *hovon
        method: {name: dmpp}
        effect: {mean: -0.00242, sd: 0.02786, lower: -0.05778, upper: 0.05178}
      - name: HOVON, RDMPP 1
        <<: *hovon
        method: {name: rdmpp1}
        effect: {mean: -0.00144, sd: 0.02835, lower: -0.05761, upper: 0.05393}
      - name: HOVON, RDMPP 2
        <<: *hovon
        method: {name: rdmpp2}
        effect: {mean: -0.00182, sd: 0.02819, lower: -0.05764, upper: 0.05332}
      - name: HOVON, MAP
        <<: *hovon
        method: {name: map, mean: {normal: [0, 1000]}}
        effect: {mean: 0.00326, sd: 0.03080, lower: -0.05705, upper: 0.06418}
      - name: HOVON, robust MAP
        <<: *hovon
        method: {name: robust-map, mean: {normal: [0, 1000]}, inflation: 10}
        effect: {mean: 0.00336, sd: 0.03086, lower: -0.05705, upper: 0.06442}
      - name: Colitis, MPP
        <<: &colitis
          history: [[6, 56], [9, 63], [18, 121]]
          control: [7, 123]
          treatment: [41, 121]
        method: {name: mpp}
        effect: {mean: 0.24643, sd: 0.04769, lower: 0.15466, upper: 0.34142}
      - name: Colitis, MAP
        <<: *colitis
        method: {name: map, mean: {normal: [0, 1000]}}
        effect: {mean: 0.26359, sd: 0.04906, lower: 0.16846, upper: 0.36057}

  - source: Synthetic trials that are hard to integrate, by the same quadrature program.
    allowance: {mean: 0.0002, sd: 0.0002}
    cases:
      - name: No events, MAP
        <<: &no-events
          history: [[0, 5], [0, 5], [0, 5], [0, 5]]
          control: [0, 10]
          treatment: [3, 10]
        method: {name: map}
        effect: {mean: 0.3036, sd: 0.1346}
      - name: No events, MPP
        <<: *no-events
        method: {name: mpp}
        effect: {mean: 0.2879, sd: 0.1380}
      - name: Sharp conflict, MAP
        <<: &conflict
          history: [[90, 100], [88, 100]]
          control: [20, 100]
          treatment: [30, 100]
        method: {name: map}
        effect: {mean: 0.0933, sd: 0.0609}
      - name: Sharp conflict, MPP
        <<: *conflict
        method: {name: mpp}
        effect: {mean: 0.0828, sd: 0.0616}

  # A stated mixture takes only the unit of its ESS from the history.
  - source: Effective sample sizes that RBesT 1.9-0 prints.
    allowance: {elir: 0.001, moment: 0.001, morita: 0.001}
    cases:
      - name: Beta mixture
        history: [[1, 2]]
        method:
          name: mixture
          components: [{weight: 0.2, beta: [1, 1]}, {weight: 0.8, beta: [10, 2]}]
        ess: {elir: 7.65152, moment: 3.161034, morita: 8.487603}
      - name: Normal mixture
        endpoint: normal
        history: [[0, 10, 20]]
        method:
          name: mixture
          components: [{weight: 0.5, normal: [0, 2]}, {weight: 0.5, normal: [3, 4]}]
        ess: {elir: 10.82796, moment: 8.163265}
      - name: Gamma mixture
        endpoint: count
        history: [{n: 1, events: 5, exposure: 1}]
        method:
          name: mixture
          components: [{weight: 0.3, gamma: [20, 4]}, {weight: 0.7, gamma: [50, 10]}]
        ess: {elir: 7.159378}
