"""Private. Keys, and the files that hold finished work. It alone knows their layout; see docs/formats.md."""
