# From GPS tracks and an observed speed to a forecast, in metres and days; docs/forecast.md walks through it.
# The tracks are SIMULATED and every value is illustrative. They describe no real species or pathogen.
seed: 2026
archive: {title: A forecast from simulated tracks}

tracks:
  collars: {file: simulated-tracks.csv}      # put your own export here

studies:
  spread:
    description: How fast the infection travels, and which contact rates agree with the speed that was seen.
    model: population
    methods: simulation
    units: &units {length: m, time: day}
    parameters: &shared
      width: 13000                 # m, with the first case in the middle; eight home ranges or more
      height: 2500                 # m
      contact_radius: 100          # m
      recovery_rate: 0.2           # per day: infectious for 5 days
      latent_stages: 3
      fatality: 1
    replicates: 8
    sample:
      design: saltelli             # ranks the inputs too
      count: 128
      tracks: collars              # diffusion, attraction and range_variation
      ranges:
        density: {from: 5.0e-6, to: 8.0e-6, distribution: lognormal}   # per m²: 5 to 8 animals a km², 95% sure
        latent_period: {from: 3, to: 6, distribution: lognormal}       # days
        contact_rate: {from: 1.5, to: 30, spacing: log}                # a day, while within the radius; hardly known
    observed:
      speed: {value: 80, stderr: 5}                                    # m a day
    figures:
      - {y: speed, x: contact_rate, caption: The speed in each case of the sample.}

  barrier:
    description: A vaccinated band on either side of the first case, tried on the draws that fit the speed.
    model: population
    methods: simulation
    units: *units
    parameters:
      <<: *shared
      vaccinated_fraction: 0.8
      control_from: 500            # m from the first case
      control_width: [500, 1000, 1500, 2000, 3000]
    replicates: 16
    sample: {posterior: spread, count: 64}
    threshold:
      question: How wide must a band with 80% vaccinated be?
      observable: breach_probability
      below: 0.05
    figures:
      - {y: breach_probability, x: contact_rate, select: {control_width: 1000}}
