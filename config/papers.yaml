# The studies of config.yaml at the papers' own sample sizes or more: 1,000 runs, two million infected, a settled
# burn-in. It has the same seed and results folder, so it adds to the replicates that config.yaml has stored.
# docs/papers.md gives its cost and its table of claims.

extends: config.yaml

studies:
  territory_collapse: {replicates: 10000}
  territory_curves: {replicates: 100000}
  territory_squares: {replicates: 10000}
  territory_front: {replicates: 10000}
  territory_links: {replicates: 10000}
  territory_speed: {replicates: 10000}
  territory_disorder: {replicates: 10000}

  tether_curves: {replicates: 100000}
  tether_contact: {replicates: 100000}
  tether_confinement: {replicates: 40000}
  tether_start: {replicates: 40000}
  tether_disk: {replicates: 100000}
  tether_ring: {replicates: 100000}
  tether_error:
    parameters:
      radius_ratio: {from: 0.1, to: 2.1, step: 0.1}
      scaled_contact_rate: {from: 0.1, to: 1000, count: 17, spacing: log}

  tumble_curves: {replicates: 4000}
  tumble_rate: {replicates: 1000}
  tumble_density: {replicates: 1000}

  wave_advective:
    methods: [theory, distributed_contacts, advective, exact, simulation]
    replicates: 1000
  wave_far_advective:
    methods: [theory, exact, simulation]
    replicates: 100
  wave_front: {replicates: 1000}
  wave_attraction: {replicates: 1000}
  wave_with_removal:
    parameters:
      removal_rate: {from: 0, to: 0.8, step: 0.2}
    replicates: 1000
  wave_in_the_long_run:
    cases:
      - {label: r = 1, transmission_rate: 1, duration: 100}
      - {label: r = 10, transmission_rate: 10, duration: 20}
      - {label: r = 100, transmission_rate: 100, duration: 9.1}

  population_curves: {replicates: 2000}
  population_speed:
    parameters:
      neighbours: [5, 10, 20, 50, 100, 200, 500]
    replicates: 100
