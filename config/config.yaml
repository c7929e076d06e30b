# The default config: every model, and the content of each paper's figures, in under five minutes on two cores.
# papers.yaml has the same studies at full size. docs/config.md describes each key.

seed: 2026

studies:
  # Overlapping territories: Giuggioli, Pérez-Becker & Sanders (2013)

  territory_collapse:
    model: territory_pair
    description: The time until two neighbours first meet, against the share of their ranges that overlaps.
    parameters:
      range_size: [50, 100, 200]
      overlap_fraction: {from: 0.02, to: 1, step: 0.02}
      start: [uniform, restricted]
    replicates: 1000
    figures:
      - kind: collapse
        caption: >-
          After Fig. 3 of Giuggioli et al. The mean encounter time over ℓ² falls on one curve in m/ℓ for each start.
          The inset has logarithmic axes. The formulas are drawn for the largest range, and the restricted start up
          to m/ℓ = 1/2 (dotted).

  territory_curves:
    model: territory_pair
    description: The whole distribution of the infection time, for ranges of 20 sites that share 5.
    methods: [theory, exact, simulation]
    parameters:
      range_size: 20
      overlap: 5
      start: [uniform, restricted]
      transmission_probability: [0.02, 0.1, 1]
    times: {from: 0, to: 12000, count: 61}
    replicates: 4000
    figures:
      - {y: infection_probability, x: time, color: transmission_probability, panel: start,
         caption: "The chance that the neighbour is infected by time t. The paper gives this curve for p = 1 only."}

  territory_squares:
    model: territory_pair
    description: Square ranges of 12 × 12 sites that share a rectangle in one corner. The paper has no formula here.
    methods: [exact, simulation]
    parameters:
      dimensions: 2
      range_size: 12
      overlap: {from: 1, to: 12, step: 1}
      overlap_height: [3, 6, 12]
    replicates: 1000
    figures:
      - {y: mean_time, x: overlap, color: overlap_height, yscale: log,
         caption: "The mean encounter time in two dimensions, for an overlap of m × h sites."}

  territory_front:
    model: territory_chain
    description: An infection that runs along a row of 100 ranges of 20 sites, each sharing 5 with the next.
    parameters:
      range_size: 20
      overlap: 5
      walkers: 100
      transmission_probability: [0.1, 1]
    replicates: 1000
    keep_samples: true
    figures:
      - kind: front
        caption: >-
          After Fig. 4 of Giuggioli et al. The front advances at a steady speed. Thin steps are single runs, and the
          shading is the iterated-logarithm band.

  territory_links:
    model: territory_chain
    description: How a low chance of transmission slows the front, with and without links that resist infection.
    parameters:
      range_size: 20
      overlap: 5
      walkers: 11
      inverse_probability: [1, 5, 10, 20, 30, 40, 50]
      resistant_fraction: [0, 0.2]
      resistant_probability: 0.01
    replicates: 1000
    figures:
      - {y: arrival_time, x: inverse_probability, color: resistant_fraction, xscale: linear, select: {walker: 10},
         caption: "After the inset of Fig. 4 of Giuggioli et al. The time to reach the tenth walker rises in a straight
           line with 1/p. A fraction f of the links have a transmission probability of 0.01 instead."}

  territory_speed:
    model: territory_chain
    description: The speed of the front against the overlap.
    parameters:
      range_size: [8, 16, 32]
      overlap_fraction: [0.125, 0.25, 0.375, 0.5]
      walkers: 20
    replicates: 1000
    figures:
      - {y: speed, x: overlap_fraction, color: range_size,
         caption: "A wider overlap shortens each link, but also the distance that the link covers."}

  territory_disorder:
    model: territory_chain
    description: The front when each link's transmission probability is drawn evenly in its logarithm, from 1/R to 1.
    parameters: {range_size: 20, overlap: 5, walkers: 11, probability_law: log_uniform, probability_span: [1, 100, 1000]}
    times: {from: 0, to: 100000, count: 26}
    replicates: 1000
    figures:
      - {y: front, x: time, color: probability_span, caption: "The theory has the right speed in the long run. Over ten
           links the exact front is ahead of it at first, since the slowest links are rare."}

  # Tethered pairs: Kenkre & Sugaya (2014), and Sugaya & Kenkre (2018)

  tether_curves:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: Two animals on a line, each drawn to its home. With these D and H, time is in units of τ_H = H²/2D.
    parameters:
      contact: point
      diffusion: 0.5
      home_distance: 1
      contact_rate: 0.3
      confinement: [0, 0.36, 1, 2.6896, 4.4944]
    times: {from: 0, to: 10, count: 41}
    replicates: 10000
    figures:
      - {y: infection_probability, x: time, color: confinement, caption: "After Fig. 1 of Kenkre & Sugaya (2014). A
           little confinement speeds infection, and more slows it. The confinement is the square of the paper's H/σ."}

  tether_contact:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The effective rate against the contact rate C*, which is C in units of 2D/H.
    parameters:
      contact: point
      diffusion: 0.5
      home_distance: 1
      confinement: 1.64
      scaled_contact_rate: {from: 0.1, to: 1000, count: 17, spacing: log}
    replicates: 4000
    figures:
      - {kind: rate_limits, caption: "After Fig. 2, left, of Kenkre & Sugaya (2014). The rate is limited by contact when
           that is weak, and by motion when it is strong."}

  tether_confinement:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The effective rate against the confinement, at the contact rates of the two papers' figures.
    parameters:
      diffusion: 0.5
      home_distance: 1
      confinement: {from: 0.25, to: 8, step: 0.25}
    cases:
      - {label: "point, C = 15", contact: point, contact_rate: 15, radius_ratio: 0}
      - {label: "disk, C = 0.1", contact: disk, contact_rate: 0.1, radius_ratio: 0.2}
      - {label: "ring, C = 18", contact: ring, contact_rate: 18, radius_ratio: 0.2}
    replicates: 2000
    figures:
      - {y: effective_rate, x: confinement, select: {contact: point}, name: point,
         caption: "After Fig. 2, right, of Kenkre & Sugaya (2014): a point contact with C = 15."}
      - {y: effective_rate, x: confinement, select: {contact: disk}, name: disk,
         caption: "After Fig. 2b of Sugaya & Kenkre (2018): a disk with b/H = 0.2 and C = 0.1."}
      - {y: effective_rate, x: confinement, select: {contact: ring}, name: ring,
         caption: "After Fig. 3b of Sugaya & Kenkre (2018): a ring with b/H = 0.2 and C = 18. Here the ν method is low."}

  tether_start:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The effective rate of two animals that start at their homes (fixed), or anywhere in their ranges.
    parameters:
      contact: point
      diffusion: 0.5
      home_distance: 1
      start: [fixed, stationary]
      confinement: [0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 1.97, 2.25, 2.5, 3, 3.5, 4, 5, 6]
      contact_rate: [15, inf]
    replicates: 1000
    figures:
      - {y: effective_rate, x: confinement, color: start, panel: contact_rate, xscale: linear,
         caption: "The motion-limited rate of 0.56 in Fig. 2 of Kenkre & Sugaya (2014) is reached from a stationary start."}

  tether_diffusion:
    model: tethered_pair
    description: The effective rate against the diffusion constant, for γ = H = 1.
    methods: [theory, exact]
    parameters:
      contact: point
      attraction: 1
      home_distance: 1
      diffusion: {from: 0.05, to: 50, count: 19, spacing: log}
      contact_rate: [0.01, 3]
    figures:
      - {y: effective_rate, x: diffusion, color: contact_rate, yscale: log, caption: "The optimum in D that Kenkre &
           Sugaya (2014) describe. For weak contact it is at D = γH²/2, where σ = H. Strong contact moves it higher."}

  tether_memory:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The functions that the theory is made of, for a point contact.
    methods: [kernels]
    parameters: {contact: point, diffusion: 0.5, home_distance: 1, contact_rate: 15, confinement: [0.36, 1, 2.6896]}
    times: {from: 0.02, to: 10, count: 40, spacing: log}
    figures:
      - {y: [contact_from_start, contact_from_contact, memory, memory_integral], x: time, color: confinement, xscale: log,
         caption: "μ(t) and ν(t) of Eq. 11 of Kenkre & Sugaya (2014), which meet at long times, and the memory of Eq. 15.
           Its integral settles at the effective rate."}

  tether_disk:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: Two animals on a plane, which infect weakly within a disk.
    parameters: {contact: disk, diffusion: 0.5, home_distance: 1, radius_ratio: 0.2, contact_rate: 0.1,
                 confinement: [1, 2.4, 4]}
    times: {from: 0, to: 2000, count: 26}
    replicates: 10000
    figures:
      - {y: infection_probability, x: time, color: confinement,
         caption: "After Fig. 2a of Sugaya & Kenkre (2018), whose γτ_H is half of ours. The middle curve is the highest."}

  tether_ring:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: Two animals on a plane, which infect strongly on a ring.
    parameters: {contact: ring, diffusion: 0.5, home_distance: 1, radius_ratio: 0.2, contact_rate: 18,
                 confinement: [1, 2.4, 4]}
    times: {from: 0, to: 10, count: 26}
    replicates: 10000
    figures:
      - {y: infection_probability, x: time, color: confinement,
         caption: "After Fig. 3a of Sugaya & Kenkre (2018). The middle curve is the highest, and the ν method lags."}

  tether_optimum:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The confinement at which infection is quickest, for a contact at a distance b on a line.
    methods: [theory]
    parameters:
      contact: range
      diffusion: 0.5
      home_distance: 1
      confinement: 1
      radius_ratio: {from: 0, to: 0.9, step: 0.025}
      contact_rate: [0.001, 1, 100]
    figures:
      - {y: optimal_attraction, x: radius_ratio, color: contact_rate, yscale: log,
         caption: "After Fig. 4 of Sugaya & Kenkre (2018). Eq. A.14 is the limit of weak contact, the lowest curve."}

  tether_resonance:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: The same through b = H, where the animals meet as if they shared a home.
    methods: [theory]
    parameters:
      contact: range
      diffusion: 0.5
      home_distance: 1
      confinement: 1
      radius_ratio: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97, 0.98, 0.99, 1,
                     1.01, 1.02, 1.03, 1.05, 1.07, 1.1, 1.15, 1.2, 1.3, 1.4, 1.5]
      contact_rate: [1, 100]
    figures:
      - {kind: resonance, caption: "After Fig. 4 of Sugaya & Kenkre (2018), whose γτ_H is half of ours. The optimum
           diverges at b = H. The dotted curve is their Eq. A.14."}

  tether_error:
    model: tethered_pair
    units: {length: H, time: τ_H}
    description: Where the ν method can be trusted on the plane. C* is C in units of 1/τ_H (disk) or 2D/H (ring).
    methods: [theory, exact]
    parameters:
      contact: [disk, ring]
      diffusion: 0.5
      home_distance: 1
      confinement: 4
      radius_ratio: {from: 0.1, to: 2.1, step: 0.2}
      scaled_contact_rate: {from: 0.1, to: 1000, count: 9, spacing: log}
    times: [0.05, 0.1, 0.2, 0.4, 0.8]
    figures:
      - {kind: theory_error, caption: "The error of the ν method's effective rate at γτ_H = 4, which neither paper
           shows. It is small only while contact is weak or the radius is small."}

  # Run-and-tumble clusters: de Castro, Urbina, Norambuena & Guzmán-Lastra (2023)

  tumble_picture:
    model: run_and_tumble
    description: The first 1,000 steps of an epidemic among run-and-tumble particles, site by site.
    methods: [space_time]
    parameters: {recovery_rate: 0.001, picture_sites: 500}
    cases:
      - {density: 0.1, tumble_rate: 0.005}
      - {density: 0.3, tumble_rate: 0.5}
      - {density: 0.5, tumble_rate: 0.5}
      - {density: 0.9, tumble_rate: 0.5}
    times: {from: 0, to: 1000, step: 2}
    figures:
      - {kind: space_time, caption: "After Fig. 2 of de Castro et al. The infection crosses a cluster quickly, and then
           waits for a particle to leave it. Empty sites are white."}

  tumble_one_run:
    model: run_and_tumble
    description: A single epidemic among a few large clusters.
    methods: [simulation]
    parameters: {density: 0.4, tumble_rate: 0.001, recovery_rate: 0.001}
    times: {from: 0, to: 8000, step: 20}
    replicates: 1
    figures:
      - {kind: fractions, caption: "After Fig. 3 of de Castro et al. Each drop in the susceptible fraction is one cluster."}

  tumble_curves:
    model: run_and_tumble
    description: Mean epidemic curves, the phenomenological theory's fit to them, and the sizes of clusters and gaps.
    methods: [theory, simulation, fit]
    parameters: {density: [0.4, 0.9], tumble_rate: 0.1, recovery_rate: 0.001}
    times: {from: 0, to: 8000, step: 200}
    replicates: 300
    figures:
      - {kind: fractions, caption: "After Fig. 4 of de Castro et al. Points are means over runs, at ν = 0.1."}
      - {y: [cluster_distribution, gap_distribution], x: size, color: density, yscale: log, name: sizes,
         caption: "The number of clusters and of gaps of each size, against the exponentials of Eq. 1 of de Castro et
           al., which miss the excess of single sites."}

  tumble_rate:
    model: run_and_tumble
    description: The final size of the epidemic against the tumble rate.
    methods: [theory, theory_corrected, theory_ballistic, theory_measured, simulation]
    parameters:
      density: [0.1, 0.4]
      tumble_rate: [0.001, 0.003, 0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1]
      recovery_rate: 0.001
    replicates: 48
    figures:
      - {y: final_fraction, x: tumble_rate, color: density, xscale: log, methods: [theory, theory_measured, simulation],
         caption: "After Fig. 5a of de Castro et al. The epidemic is largest at a middling tumble rate. Eq. 10 is given
           the clusters of Eqs. 1 to 3, and those measured in the simulation."}
      - {y: final_fraction, x: tumble_rate, panel: density, xscale: log, name: travel,
         methods: [theory, theory_corrected, theory_ballistic, simulation],
         caption: "Eq. 10 with three times of travel between clusters: as printed, corrected, and in a straight run."}
      - {y: [cluster_count, crossing_time], x: tumble_rate, color: density, xscale: log, yscale: log,
         methods: [theory, simulation], caption: "After Figs. 6b and 6d of de Castro et al."}

  tumble_density:
    model: run_and_tumble
    description: The final size of the epidemic against the density.
    methods: [theory, theory_measured, simulation]
    parameters:
      density: [0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
      tumble_rate: [0.01, 0.1, 0.5]
      recovery_rate: 0.001
    replicates: 32
    figures:
      - {y: final_fraction, x: density, xscale: linear, select: {tumble_rate: 0.01},
         caption: "After Fig. 5b of de Castro et al. At ν = 0.01 the epidemic is smallest at a middling density."}
      - {y: [cluster_size, gap_size], x: density, color: tumble_rate, xscale: linear, yscale: log,
         methods: [theory, simulation], caption: "After the inset of Fig. 5b of de Castro et al."}
      - {y: [cluster_count, crossing_time], x: density, color: tumble_rate, xscale: linear, yscale: log,
         methods: [theory, simulation], caption: "After Figs. 6a and 6c of de Castro et al."}

  # Waves among home ranges: Reluga, Medlock & Galvani (2006)

  wave_removal:
    model: restricted_movement
    description: How removal slows the wave, for three strengths of attraction and home ranges of one size.
    methods: [theory]
    parameters:
      transmission_rate: 1
      relative_removal: [0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99, 0.999, 1]
    cases:
      - {label: α = 0.1, attraction: 0.1, diffusion: 0.1}
      - {label: α = 1, attraction: 1, diffusion: 1}
      - {label: α = 10, attraction: 10, diffusion: 10}
    figures:
      - {kind: slowing_by_removal, caption: "After Fig. 1 of Reluga et al. Removal slows the wave alike at any attraction."}

  wave_advective:
    model: restricted_movement
    description: Infectives that go straight home, with no diffusion. Each run ends at two million infected.
    methods: [theory, distributed_contacts, advective, simulation]
    parameters:
      transmission_rate: {from: 0.01, to: 1000, count: 11, spacing: log}
      diffusion: 0
      attraction: 1
      susceptible_diffusion: 1
    replicates: 24
    figures:
      - {y: speed, x: transmission_rate, yscale: log, caption: "After Fig. 3 of Reluga et al. When transmission is fast,
           the speed at two million infected lies far below c* (theory)."}

  wave_far_advective:
    model: restricted_movement
    description: The same at far quicker transmission, where the speed at two million infected stops rising.
    methods: [theory, exact]
    parameters: {transmission_rate: [100, 1000, 10000, 1000000], diffusion: 0, attraction: 1, susceptible_diffusion: 1}
    figures:
      - {y: speed, x: transmission_rate, yscale: log, caption: "Fig. 3 of Reluga et al., carried further. The speed at
           two million infected falls orders of magnitude below c* (theory)."}

  wave_profile:
    model: restricted_movement
    description: The mean density of infectives, when they wander (Dᵢ = 1) and when they go straight home (Dᵢ = 0).
    methods: [profile]
    parameters: {transmission_rate: 2, diffusion: [0, 1], attraction: 1, susceptible_diffusion: 1}
    times: [2, 6]
    figures:
      - {kind: wave_profile, caption: "Eq. 2.7 of Reluga et al., from one infective at home. The homes of the infectives
           lie ahead of their places, most of all where going home is what carries the infection."}

  wave_front:
    model: restricted_movement
    description: The distribution of the front, and how a speed is read from it.
    methods: [theory, exact, simulation]
    parameters: {transmission_rate: 1, diffusion: 1, attraction: 1}
    times: {from: 1.3, to: 14.3, step: 1.3}
    replicates: 200
    figures:
      - {kind: front_distribution, caption: "After Fig. 4 of Reluga et al. A: the front's distribution every 1.3 time
           units. B: its median, whose slope over the second half of the run is the speed."}

  wave_attraction:
    model: restricted_movement
    description: The speed against the attraction, which infectives and susceptibles share.
    methods: [theory, distributed_contacts, distributed_infectives, simulation]
    parameters:
      transmission_rate: 1
      diffusion: 1
      attraction: {from: 0.01, to: 100, count: 9, spacing: log}
    replicates: 24
    figures:
      - {y: speed, x: attraction, yscale: log, caption: "After Fig. 5 of Reluga et al. c* (theory) passes from one limit
           to the other, and the simulation stays a little below it."}

  wave_with_removal:
    model: restricted_movement
    description: The speed against the removal rate, among the epidemics that last.
    methods: [theory, near_extinction, simulation]
    parameters:
      transmission_rate: 1
      diffusion: 1
      attraction: 1
      removal_rate: {from: 0, to: 0.6, step: 0.2}
    replicates: 48
    figures:
      - {y: speed, x: removal_rate, caption: "After Fig. 6 of Reluga et al. The simulation reaches about 90% of c* (theory)."}

  wave_slowest:
    model: restricted_movement
    description: The speed against the infectives' attraction alone, which has a minimum.
    methods: [theory, distributed_contacts, distributed_infectives]
    parameters:
      transmission_rate: 2
      diffusion: 0.2
      attraction: {from: 0.001, to: 1000, count: 61, spacing: log}
      susceptible_diffusion: 1
      susceptible_attraction: 1
    figures:
      - {y: speed, x: attraction, yscale: log, methods: [theory],
         caption: "After Fig. 7 of Reluga et al. The wave is slowest between the two limits, near αᵢ = 0.2."}
      - {y: speed, x: attraction, yscale: log, name: limits, caption: "The same curve between its two limits."}

  wave_limits:
    model: restricted_movement
    description: Which closed form describes the wave where.
    methods: [theory]
    parameters:
      attraction: 1
      susceptible_diffusion: 1
      relative_transmission: {from: 0.001, to: 1000, count: 61, spacing: log}
      relative_diffusion: {from: 0.001, to: 1000, count: 31, spacing: log}
      relative_removal: [0, 0.9]
    figures:
      - {kind: limit_map}
      - {kind: disease_map, select: {relative_removal: 0}}

  wave_in_the_long_run:
    model: restricted_movement
    description: The question that Reluga et al. left open. Does the advective front ever reach c*?
    methods: [theory, exact]
    parameters: {diffusion: 0, attraction: 1, susceptible_diffusion: 1}
    cases:
      - {label: r = 1, transmission_rate: 1, duration: 100}
      - {label: r = 10, transmission_rate: 10, duration: 20}
      - {label: r = 100, transmission_rate: 100, duration: 3.3}
    times: {from: 0.05, to: 102.4, count: 45, spacing: log}
    figures:
      - {kind: approach_to_minimum_speed, caption: "It does, at r = 100 after an overshoot. This is the speed that a run
           stopped at time t would report, from the backward equation.
           Circles mark two million infected, where the paper's simulations stopped."}

  # A whole population, between the pair rates and the wave

  population_map:
    model: population
    description: One outbreak among 6,400 animals with homes at random.
    methods: [outbreak]
    parameters: {width: 80, height: 80, density: 1, diffusion: 0.5, attraction: 1, contact_radius: 0.25,
                 contact_rate: 8, recovery_rate: 0.15}
    figures:
      - {kind: outbreak_map}

  population_curves:
    model: population
    description: Epidemic curves when every animal walks (simulation), and from pair rates between homes (network).
    methods: [network, simulation]
    parameters: {width: 16, height: 16, density: 1, contact_radius: 0.25, contact_rate: 4, recovery_rate: 0.1}
    cases:
      - {label: slow movement, diffusion: 0.5, attraction: 1}
      - {label: fast movement, diffusion: 25, attraction: 50}
    times: {from: 0, to: 60, step: 2}
    replicates: 200
    figures:
      - {y: [susceptible, infected], x: time, color: label,
         caption: "Home ranges of one size, crossed at γ = 1 and at γ = 50. The network follows the simulation when animals
           cross their ranges many times for each transmission."}

  population_speed:
    model: population
    description: The front's speed as the population grows denser at a fixed transmission rate r = Cρπb².
    methods: [theory, network, simulation]
    parameters:
      width: 80
      height: 8
      diffusion: 0.5
      attraction: 1
      contact_radius: 0.25
      neighbours: [5, 10, 20, 50, 100, 200]
      transmission_ratio: [0.1, 1]
    replicates: 20
    figures:
      - {y: relative_speed, x: neighbours, color: transmission_ratio, caption: "When each cheap answer can be trusted.
           c* (theory) needs hundreds of neighbours. The network needs transmission that is slow against the pull of
           home: at r/γ = 1 it lets an animal be everywhere in its range at once, and overshoots."}
