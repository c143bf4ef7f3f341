"""The quarters whose GDP is not yet published, from the months that are.

Dates are pandas' ordinals: month m lies in quarter m // 3, which ends in month 3 · (m // 3) + 2.
"""
