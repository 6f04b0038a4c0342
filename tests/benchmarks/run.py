"""Prints the tables of docs/performance.md: run.py [NAME...], by default all."""

import os
import sys
from pathlib import Path


def main() -> int:
    # The peers get one thread, and a PETSc with complex numbers. Both are read on import.
    os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"
    for package in ("petsc", "slepc"):
        for folder in Path("/usr/lib").glob(f"{package}dir/{package}3*/*-complex"):
            os.environ.setdefault(f"{package.upper()}_DIR", str(folder))
            sys.path.insert(0, str(folder / "lib" / "python3" / "dist-packages"))

    import design
    import large
    import margins
    import paper
    import scaling
    import speed

    benchmarks = {
        "speed": speed.main,
        "loops": large.loops,
        "kinds": large.kinds,
        "sizes": large.sizes,
        "factorizations": large.factorizations,
        "design": design.main,
        "margins": margins.main,
        "tolerances": paper.tolerances,
        "refinement": paper.refinement,
        "trains": paper.trains,
        "growth": scaling.growth,
        "limits": scaling.limits,
        "cores": scaling.cores,
    }
    if unknown := set(sys.argv[1:]) - set(benchmarks):
        print(f"unknown: {', '.join(unknown)}; known: {', '.join(benchmarks)}", file=sys.stderr)
        return 2
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
    return 0


if __name__ == "__main__":
    sys.exit(main())
