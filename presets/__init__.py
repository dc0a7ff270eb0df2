"""The built-in presets: one YAML file an instrument."""
