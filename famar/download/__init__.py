"""Fetches the OECD's data on request. This is the only part of FAMAR that uses the network."""

RECORD_FILE = "OECD-download.json"  # each query, its time and the credit
