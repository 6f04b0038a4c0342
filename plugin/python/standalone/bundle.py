"""Makes a wheel stand alone: bundle.py WHEEL BUILD_FOLDER OUTPUT_FOLDER.

auditwheel copies in the shared libraries. This adds their licences, and those of the headers that
the build in BUILD_FOLDER compiled, from the Debian packages that they came from.
"""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
COMMON_LICENCES = Path("/usr/share/common-licenses")
PREFACE = """\
This wheel holds other people's work, under the licences in this folder. NAME.copyright covers the
source package NAME of {system}, and may refer to a text in common-licenses/.
`apt-get source NAME=VERSION` fetches its source. The shared libraries in rightmost.libs/ differ
from the system's only in their names and search paths, and you may replace them with your own.

"""


def output_of(*command: str | Path, check: bool = True) -> str:
    # auditwheel looks for patchelf, which lies beside this interpreter.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = {**os.environ, "PATH": path}
    result = subprocess.run(command, capture_output=True, text=True, env=environment, check=False)
    if check and result.returncode != 0:
        sys.exit(f"{' '.join(map(str, command[:4]))} failed:\n{result.stdout}{result.stderr}")
    return result.stdout


def owners(patterns: Iterable[str]) -> dict[Path, str]:
    """The package of each installed file that matches a pattern."""
    listing = output_of("dpkg-query", "--search", *patterns, check=False)
    found = re.findall(r"^([^ ,]+)(?:, \S+)*: (/.*)$", listing, re.MULTILINE)
    return {Path(file): package for package, file in found}


def packages_of_libraries(libraries: Iterable[Path]) -> dict[str, str]:
    """auditwheel puts the start of the original's SHA-256 into the name of a copy."""
    names = [library.name for library in libraries]
    originals = owners("*/" + re.sub(r"-[0-9a-f]{8}\.", ".", name, count=1) for name in names)
    packages = {}
    for file, package in originals.items():
        if file.is_file():
            stem, _, suffix = file.name.partition(".")
            digest = hashlib.sha256(file.read_bytes()).hexdigest()
            packages[f"{stem}-{digest[:8]}.{suffix}"] = package
    if unknown := sorted(set(names) - set(packages)):
        sys.exit(f"the licence of {', '.join(unknown)} is unknown: no Debian package has the file")
    return {name: packages[name] for name in names}


def packages_of_headers(build: Path) -> set[str]:
    records = output_of("ninja", "-C", build, "-t", "deps").split("\n\n")
    product = "\n".join(record for record in records if not record.startswith("tests/"))
    included = {(build / name).resolve() for name in set(re.findall(r"\n +(.*)", product))}
    foreign = {file for file in included if not {ROOT, build} & set(file.parents)}
    if not foreign:
        sys.exit(f"nothing has been compiled in {build}")
    packages = owners(map(str, foreign))
    if unknown := sorted(foreign - set(packages)):
        sys.exit(f"the licence of {unknown[0]} is unknown: no Debian package has the file")
    return set(packages.values())


def nanobind_licences() -> str:
    """nanobind brings a hash map, whose licence is the comment at the top of its header."""
    files = {file.name: file for file in metadata.files("nanobind") or []}
    return files["LICENSE"].read_text() + "\n" + files["robin_map.h"].read_text().split("#", 1)[0]


def write_licences(folder: Path, libraries: dict[str, str], headers: set[str]) -> None:
    notices: dict[tuple[str, str], set[str]] = defaultdict(set)
    parts: dict[tuple[str, str], set[str]] = defaultdict(set)
    fields = "${binary:Package} ${Package} ${source:Package} ${source:Version}\n"
    packages = {*libraries.values(), *headers}
    for line in output_of("dpkg-query", "--show", "--showformat", fields, *packages).splitlines():
        package, plain_name, source, version = line.split()
        notice = Path("/usr/share/doc", plain_name, "copyright")
        notices[source, version].add(notice.read_text(errors="replace"))
        parts[source, version] |= {name for name in libraries if libraries[name] == package}
        parts[source, version] |= {"headers"} if package in headers else set()

    shutil.copytree(COMMON_LICENCES, folder / COMMON_LICENCES.name)
    system = re.findall(r'^PRETTY_NAME="(.*)"', Path("/etc/os-release").read_text(), re.MULTILINE)
    index = PREFACE.format(system=system[0])
    for (source, version), texts in sorted(notices.items()):
        with (folder / f"{source}.copyright").open("a") as file:
            file.write("\n".join(sorted(texts)))
        index += f"{source} {version}: {' '.join(sorted(parts[source, version]))}\n"
    (folder / "nanobind.copyright").write_text(nanobind_licences())
    index += f"nanobind {metadata.version('nanobind')}: compiled in, from its Python package\n"
    (folder / "README").write_text(index)


def bundle(wheel: Path, build: Path, output: Path) -> None:
    headers = packages_of_headers(build)
    with tempfile.TemporaryDirectory() as name:
        work = Path(name)
        repair = ["repair", "--zip-compression-level=0", f"--wheel-dir={work}"]
        output_of(sys.executable, "-m", "auditwheel", *repair, wheel)
        output_of(sys.executable, "-m", "wheel", "unpack", "--dest", work, *work.glob("*.whl"))
        (record,) = work.glob("*/*.dist-info")
        libraries = packages_of_libraries((record.parent / "rightmost.libs").iterdir())
        write_licences(record / "licenses" / "bundled", libraries, headers)
        output.mkdir(parents=True, exist_ok=True)
        output_of(sys.executable, "-m", "wheel", "pack", "--dest-dir", output, record.parent)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    bundle(*(Path(argument).resolve() for argument in sys.argv[1:]))
