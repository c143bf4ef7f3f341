"""The periods that an origin may see → standardised training data for any model."""
