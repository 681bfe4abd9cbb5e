"""What each Snakemake rule does: read its files, call the library, write its files."""
