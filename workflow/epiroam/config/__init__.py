"""Private. From text to studies and points: YAML, tables, schema and grids. It touches no results folder."""
