"""The `kconv` command."""

import signal
import sys

from . import _native


def main() -> int:
    # The program handles Ctrl-C itself, and Python's handler would raise once it returns.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.main(["kconv", *sys.argv[1:]], [sys.executable, "-m", "kconv"])


if __name__ == "__main__":
    sys.exit(main())
