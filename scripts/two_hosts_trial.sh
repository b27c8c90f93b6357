#!/usr/bin/env bash
# Runs kconv on two hosts over TCP, kills a rank midway, and checks that the same command then ends
# in the bits of a single process. The hosts are network namespaces of this machine, joined to each
# other alone. Needs root, iproute2, and a kconv that is built with `--features mpi`.
#
#   scripts/two_hosts_trial.sh PATH_TO_KCONV
set -euo pipefail
kconv=$(realpath "$1")
work=$(mktemp -d)
cd "$work"
hosts=("kconv$$a" "kconv$$b")
addresses=(10.77.0.1 10.77.0.2)

finish() {
  status=$?
  for host in "${hosts[@]}"; do
    ip netns pids "$host" | xargs -r kill -KILL || true
    ip netns delete "$host" || true
  done
  if [ "$status" = 0 ]; then rm -rf "$work"; else echo "Failed; the logs are in $work" >&2; fi
}
trap finish EXIT

for host in "${hosts[@]}"; do ip netns add "$host"; done
ip -n "${hosts[0]}" link add wire type veth peer name wire netns "${hosts[1]}"
for n in 0 1; do
  ip -n "${hosts[n]}" address add "${addresses[n]}/24" dev wire
  for link in lo wire; do ip -n "${hosts[n]}" link set "$link" up; done
  # Runs a command on that host, under the host's own name.
  cat > "on$n" <<SCRIPT
#!/bin/sh
exec ip netns exec ${hosts[n]} unshare --uts sh -c 'hostname ${hosts[n]} && exec "\$@"' sh "\$@"
SCRIPT
done
# In place of ssh.
printf '#!/bin/sh\nshift\nexec %s/on1 sh -c "$*"\n' "$work" > agent
chmod +x on0 on1 agent

export OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1
across=(./on0 mpirun -n 2 --host "${addresses[0]},${addresses[1]}" --bind-to none
  --mca plm_rsh_agent "$work/agent" --mca pml ob1 --mca btl tcp,self
  --mca btl_tcp_if_include wire --mca oob_tcp_if_include wire)
# Steps long enough for the multigrid, whose levels cross the wire too.
run=("$kconv" run low-mach-vortex --set 'meshes=[32, 192]' --set final_time=0.6
  --set 'reference={name: rusanov, cells: 192}' --set stiffness=1e3 --set 'plots.format=[]' --threads 1)

"${run[@]}" --out alone > alone.log 2>&1
"${across[@]}" "${run[@]}" --out across --checkpoint-every 0.2 > killed.log 2>&1 &
launcher=$!
until [ -e across/runs/192/checkpoint.bin ]; do
  kill -0 "$launcher"
  sleep 0.05
done
for process in $(ip netns pids "${hosts[1]}"); do
  if [ "/proc/$process/exe" -ef "$kconv" ]; then kill -KILL "$process"; fi
done
if wait "$launcher"; then echo "The run outlived its rank" >&2 && exit 1; fi

"${across[@]}" "${run[@]}" --out across --checkpoint-every 0.2 > resumed.log 2>&1
grep 'resuming from the checkpoint' resumed.log
grep -q '"ranks": 2' across/runs/192/run.json
for file in errors.csv runs/{32,192,reference}/{state.npy,history.csv}; do cmp "alone/$file" "across/$file"; done
echo "Passed"
