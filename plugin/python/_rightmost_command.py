"""The `rightmost` command of the Python package: the process becomes the compiled program.

This module is outside the package, so that the command does not wait for NumPy to load.
"""

import os
import signal
import sys

LAUNCHER_PREFIXES = ("OMPI_", "PMI_", "PMIX_")


def one_of_several_ranks() -> bool:
    sizes = (os.environ.get(name, "1") for name in ("OMPI_COMM_WORLD_SIZE", "PMI_SIZE"))
    return any(size != "1" for size in sizes) or os.environ.get("PMIX_RANK", "0") != "0"


def main() -> int:
    site = os.path.dirname(os.path.abspath(__file__))
    environment = dict(os.environ)
    # A bundled MPI has none of the plugins that it needs to start, so it must not see a launcher.
    if os.path.isdir(os.path.join(site, "rightmost.libs")):
        if one_of_several_ranks():
            print(
                "error: this rightmost is from a wheel, which runs as one process; for several "
                "ranks, install it from source, so that it uses this machine's MPI",
                file=sys.stderr,
            )
            return 2
        environment = {k: v for k, v in environment.items() if not k.startswith(LAUNCHER_PREFIXES)}
    # Python ignores these, and the program would inherit that.
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
    signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    program = os.path.join(site, "rightmost", "rightmost")
    os.execve(program, [program, *sys.argv[1:]], environment)
