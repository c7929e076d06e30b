"""From tracking files to movement parameters. It may use `numerics` and `common`, and knows no model.

Planning imports `typical` and `options`, so these two need nothing heavier than NumPy.
"""
