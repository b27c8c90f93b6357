"""Time two ranks beside two threads on 2048²: bench_mpi.py PATH_TO_KCONV_WITH_MPI"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

ROUNDS = 5
MPIRUN = ["mpirun", "-n", "2"]
ON_THIS_MACHINE = {
    "OMPI_MCA_pml": "ob1",
    "OMPI_MCA_btl": "self,vader",
    "OMPI_MCA_oob_tcp_if_include": "lo",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
}


def solve(launcher: list[str], threads: int, scheme: str, end: float) -> tuple[float, float]:
    """The seconds of stepping, and the peak megabytes of the largest process."""
    with tempfile.TemporaryDirectory() as folder:
        command = [*launcher, sys.argv[1], "run", "kelvin-helmholtz", "--only", "2048", "--quiet"]
        command += ["--out", folder, "--threads", str(threads)]
        for setting in (
            "meshes=[2048]",
            "reference=",
            f"scheme.name={scheme}",
            f"final_time={end}",
        ):
            command += ["--set", setting]
        process = subprocess.Popen(command, env=os.environ | ON_THIS_MACHINE)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"{' '.join(command)} failed")
        record = json.loads(Path(folder, "runs/2048/run.json").read_text())
        return record["wall_seconds"], usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    for scheme, end in (("rusanov", 0.02), ("semi-implicit", 0.005)):
        pairs = [(solve(MPIRUN, 1, scheme, end), solve([], 2, scheme, end)) for _ in range(ROUNDS)]
        ratio = statistics.median(ranks[0] / threads[0] for ranks, threads in pairs)
        (_, rank_memory), (_, whole_memory) = pairs[0]
        print(
            f"{scheme}: two ranks take {ratio:.2f} times as long as two threads; "
            f"{rank_memory:.0f} MB a rank against {whole_memory:.0f} MB"
        )


if __name__ == "__main__":
    main()
