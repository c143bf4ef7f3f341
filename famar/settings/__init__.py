"""Every setting, declared once, and its forms as TOML and as text."""
