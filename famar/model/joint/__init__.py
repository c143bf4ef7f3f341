"""ADMM for many targets that share their U, stepping together in NumPy. Nothing is compiled."""
