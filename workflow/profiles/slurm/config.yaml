# snakemake --profile workflow/profiles/slurm --configfile city.yaml
# Add your account and partition: --default-resources slurm_account=... slurm_partition=...
executor: slurm
jobs: 100
latency-wait: 60
