# Fox rabies, in metres and days: how fast it spreads, whether a vaccinated band stops it, and where it goes on a map.
# docs/field-example.md explains the results. 100 m a day are 36.5 km a year.
#
# Values marked "Murray" follow Murray, Stanley & Brown, Proc. R. Soc. B 229, 111 (1986). All others are illustrative,
# and the two maps are invented. Put your own measurements in their place before you rely on any number.

seed: 2026

studies:
  speed:
    model: population
    description: The speed of a rabies front among territorial foxes, beside the formula for a dense population.
    units: {length: m, time: day}
    methods: [theory, simulation]
    parameters:
      <<: &fox
        latent_period: 28               # days (Murray)
        recovery_rate: 0.2              # per day: rabid for 5 days (Murray)
        fatality: 1                     # and then dead
        infected_attraction: 0          # a rabid fox wanders (Murray)
        infected_diffusion: 547600      # m² a day, that is 200 km² a year
        contact_radius: 2               # m
        contact_rate: 17430             # per day, which makes Cπb² 80 km² a year
        attraction: 2                   # per day: a healthy fox forgets where it was in half a day
        diffusion: 210000               # m² a day, for a home range of 2 km²
      density: [2.0e-6, 3.0e-6, 4.0e-6] # per m²; 2 foxes a km² (Murray) among others
      width: 100000
      height: 15000
    replicates: 40
    figures:
      - y: speed
        x: density
        xscale: linear
        band: {from: 82, to: 164, label: "Europe, 30 to 60 km a year"}
        caption: The speed of the front. The theory is the wave of Murray, Stanley & Brown, with home ranges added.

  barrier:
    model: population
    description: The chance that one rabid fox leads to a case beyond a vaccinated band within two years.
    units: {length: m, time: day}
    methods: [simulation]
    parameters:
      <<: *fox
      density: 2.0e-6
      width: 50000
      height: 12000
      duration: 730
      control_from: 5000                # m from the first case, on either side
      control_width: [2500, 5000, 10000, 15000]
      vaccinated_fraction: [0, 0.4, 0.8]
    replicates: 200
    figures:
      - {y: breach_probability, x: control_width, color: vaccinated_fraction, xscale: linear,
         caption: The chance of a breach against the band's width and coverage. Many outbreaks die out unaided.}

  landscape:
    model: population
    description: An outbreak on an invented landscape, with a vaccinated band across it.
    units: {length: m, time: day}
    methods: [simulation]
    parameters:
      <<: *fox
      density: 2.0e-6                   # where the habitat's value is 1
      habitat: foxes-habitat.tif
      control_map: foxes-band.tif
      vaccinated_fraction: 0.8
      first_x: 512000                   # in the map's coordinates
      first_y: 5530000
      duration: 1095
    replicates: 40
    figures:
      - {kind: risk_map}
