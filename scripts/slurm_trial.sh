#!/usr/bin/env bash
# Tries `kconv slurm` on a real one-node Slurm, which it starts on the loopback address and stops
# again. Needs root, and Debian's slurm-wlm and munge. Takes about five minutes.
#
#   scripts/slurm_trial.sh PATH_TO_KCONV [RANKS]
set -euo pipefail
kconv=$(realpath "$1")
ranks=${2:-1}
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
mkdir state spool

within() { # SECONDS COMMAND...
  local deadline=$((SECONDS + $1))
  shift
  until "$@"; do
    [ "$SECONDS" -lt "$deadline" ] || return 1
    sleep 2
  done
}
is_idle() { [ "$(sinfo --noheader --format %t)" = idle ]; }
is_empty() { [ -z "$(squeue --noheader)" ]; }

daemons=()
finish() {
  status=$?
  # slurmd does not stop while a job step is left, and a step needs the controller in order to end.
  { scancel --me && within 60 is_empty; } 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait
  if [ "$status" = 0 ]; then rm -rf "$work"; else echo "Failed; the logs are in $work" >&2; fi
}
trap finish EXIT

export SLURM_CONF=$work/slurm.conf OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
export OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_oob_tcp_if_include=lo
cat > "$SLURM_CONF" <<CONF
ClusterName=trial
SlurmctldHost=localhost(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket,cred_expire=10
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=2000
PartitionName=trial Nodes=localhost Default=YES
CONF

# Slurm binds to whatever the host's name resolves to, so the daemons get `localhost` as theirs.
as_localhost() { exec unshare --uts sh -c 'hostname localhost && exec "$@"' sh "$@"; }
mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
  --pid-file "$work/munge.pid" --seed-file "$work/munge.seed" 2> munged.log &
daemons+=($!)
sleep 1
as_localhost slurmctld -D 2> slurmctld.log &
daemons+=($!)
as_localhost slurmd -D -N localhost 2> slurmd.log &
daemons+=($!)

within 60 is_idle

echo "A sweep, into a folder with spaces and quotes in its name"
out="$work/it's a \"sweep\""
study=(sound-pulse --set 'sweep.height=[0.1, 0.5]' --set 'meshes=[16, 32]' --set reference.cells=64)
"$kconv" slurm "${study[@]}" --out "$out" --partition trial --time 5 --ranks "$ranks" --submit
within 200 is_empty
"$kconv" run "${study[@]}" --out direct --quiet > /dev/null
cmp "$out/errors.csv" direct/errors.csv

echo "A level that outlasts its time limit"
"$kconv" slurm sound-pulse --set 'meshes=[256]' --set final_time=1000 --set reference.cells=256 \
  --out long --time 2 --ranks "$ranks" --submit
has_resumed() { grep -qs 'resuming from the checkpoint' long/slurm/solve-*.log; }
within 500 has_resumed
grep -h 'interrupted\|resuming' long/slurm/solve-*.log
echo "Passed"
