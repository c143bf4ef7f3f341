"""A stored run's `settings.toml` and tidy data → the settings and the panel that it ran with."""
