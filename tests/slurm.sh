#!/bin/bash
# Runs a sweep through a real one-node Slurm, and compares it with the same sweep run locally.
# Not part of `make test`. As root on Debian, after `make setup` and
#   apt-get install slurmctld slurmd slurm-client munge iproute2
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# In namespaces of its own, the cluster has only loopback, and its daemons end with this script.
if [ "${1:-}" != inside ]; then
    exec unshare --net --uts --pid --fork --mount-proc "$0" inside
fi
hostname localhost
ip link set lo up
# Slurm resolves no name, not even localhost, on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
mkdir etc state spool local cluster
export PATH="$root/.venv/bin:$PATH"
# The plugin clears SLURM_CONF, so the config must be at its usual place, in this namespace only.
mount --bind etc /etc/slurm
cat > etc/slurm.conf <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
MinJobAge=3600
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=16000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
mungekey --create --keyfile munge.key
munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munge.pid" --log-file "$work/munge.log" --seed-file "$work/munge.seed"
slurmctld
slurmd
timeout 60 sh -c 'until sinfo --noheader | grep -q idle; do sleep 1; done'

echo 'sweeps: {beta: {vary: {model.beta: [0.5, 2]}, seeds: 2}}' > sweep.yaml
sweep=results/demo/sweeps/beta
command=(snakemake "$sweep" --configfile "$root/config/demo.yaml" "$work/sweep.yaml" -s "$root/Snakefile")
(cd local && "${command[@]}" --cores 2)
# With no accounting database, the plugin must ask squeue and not sacct.
(cd cluster && "${command[@]}" --profile "$root/workflow/profiles/slurm" --slurm-no-account \
    --slurm-status-command squeue --slurm-init-seconds-before-status-checks 3)

jobs=$(squeue --noheader --states=COMPLETED | wc -l)
[ "$jobs" -ge 4 ]
cmp {local,cluster}/$sweep/fleets.csv
cmp {local,cluster}/$sweep/access.csv
python - {local,cluster}/$sweep/results.csv <<'PYTHON'
import sys
import pandas as pd

pd.testing.assert_frame_equal(*(pd.read_csv(p).drop(columns="seconds") for p in sys.argv[1:]), check_exact=True)
PYTHON
echo "Slurm completed $jobs jobs, and the sweep's results equal the local ones. Files: $work"
