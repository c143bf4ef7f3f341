"""The paper's simulation studies: designs with a known truth, run many times and summarised."""
