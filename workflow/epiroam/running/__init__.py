"""Private. One job: calling a model, watching it, and saving as it goes. It reads a manifest, never the config."""
