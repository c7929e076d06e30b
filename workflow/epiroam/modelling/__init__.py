"""Private. The kit for writing, loading and calling a model; `epiroam.models` exports its public names.

It names no model, and knows nothing of configs, the store or a results folder.
"""
