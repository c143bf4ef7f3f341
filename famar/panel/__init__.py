"""Files in, a labelled `Panel` out."""
