# A model that wraps an outside program, with a helper module and a data file; see docs/own-models.md.
seed: 2026
studies:
  badgers:
    model: badgers/model.py
    parameters:
      reproduction_number: [0.5, 1, 2, 4]
    replicates: 400
