"""What a set of fitted tracks leaves: its dataset, tables and figures, and its section of the report."""
