# Snakemake loads this by itself. With it, a killed run resumes when the command is repeated:
# every output is written atomically, and samp holds a lock that dies with its process.
rerun-incomplete: true
nolock: true
