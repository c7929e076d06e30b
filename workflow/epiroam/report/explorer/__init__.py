"""Private. The explorer: one page for a results folder, and one file of values for each study."""
