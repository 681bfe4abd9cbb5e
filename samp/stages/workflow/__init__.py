"""How Snakemake finds the stages, runs them, and tells the user."""
