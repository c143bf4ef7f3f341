"""`joint` in compiled form, module for module. It takes the same steps, with other rounding."""
