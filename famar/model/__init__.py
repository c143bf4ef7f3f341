"""The method on plain arrays: X is (n, p1, p2), F is (n, k1, k2). No labels, no pandas."""
