"""Private. Errors, files, limits, values and wording that every room uses. It imports nothing else of epiroam."""
