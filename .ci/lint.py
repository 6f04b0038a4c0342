"""Checks formatting, lint and types of all code: lint.py BUILD_FOLDER.

clang-tidy spends its time in the headers of Eigen, Trilinos and GoogleTest, so the sources of a
target are checked together as one file. Names in unnamed namespaces must therefore differ within
a target.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import sysconfig
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nanobind

ROOT = Path(__file__).resolve().parent.parent
TOOLS = Path(sys.executable).parent
Command = list[str]


def output_of(*command: str) -> str:
    return subprocess.run(command, cwd=ROOT, check=True, capture_output=True, text=True).stdout


def sources(*patterns: str) -> list[Path]:
    names = output_of("git", "ls-files", "--cached", "--others", "--exclude-standard", *patterns)
    return [ROOT / name for name in names.splitlines() if (ROOT / name).exists()]


def preprocessor_flags(command: str) -> Command:
    words = shlex.split(command.replace("-isystem ", "-isystem"))
    return [word for word in words if word.startswith(("-I", "-isystem", "-D", "-std", "-fopenmp"))]


def tidy(source: Path, flags: Command) -> Command:
    return ["clang-tidy", "--quiet", f"--config-file={ROOT}/.clang-tidy", str(source), "--", *flags]


def sources_in(compiled: Path) -> list[Path]:
    if compiled.parent.name != "Unity":
        return [compiled.resolve()]
    return [Path(name).resolve() for name in re.findall(r'#include "(.*)"', compiled.read_text())]


def tidy_commands(build: Path) -> list[Command]:
    members: dict[str, list[Path]] = defaultdict(list)
    flags: dict[str, Command] = defaultdict(list)
    for entry in json.loads((build / "compile_commands.json").read_text()):
        target = entry["command"].split("CMakeFiles/")[1].split(".dir")[0]
        members[target] += sources_in(Path(entry["file"]))
        flags[target] += [f for f in preprocessor_flags(entry["command"]) if f not in flags[target]]

    commands = []
    (build / "lint").mkdir(exist_ok=True)
    for target, files in sorted(members.items(), key=lambda item: -len(item[1])):
        together = build / "lint" / f"{target}.cpp"
        together.write_text("".join(f'#include "{file}"\n' for file in files))
        commands.append(tidy(together, flags[target]))

    # The examples, the fuzzer and the doors to Python and Octave are built outside this build.
    public = [f"-I{folder}" for folder in ROOT.glob("*/include")]
    foreign = [nanobind.include_dir(), sysconfig.get_path("include")]
    outside = [*public, *(f"-isystem{folder}" for folder in foreign)]
    cpp = [*flags["rightmost_multigrid"], *outside]
    internal = {"core.cpp", "fuzz_readers.cpp"}
    c = ["-std=c11", *public, "-isystem" + output_of("mkoctfile", "-p", "OCTINCLUDEDIR").strip()]
    built = {file for files in members.values() for file in files}
    for source in sources("*.cpp", "*.c"):
        if source.name in internal:
            commands.append(tidy(source, [*flags["rightmost_plugin"], *outside]))
        elif source not in built:
            commands.append(tidy(source, c if source.suffix == ".c" else cpp))
    return commands


def passes(command: Command) -> bool:
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    if result.returncode != 0:
        print(" ".join(command[:4]), result.stdout, result.stderr, sep="\n", flush=True)
    return result.returncode == 0


def main() -> int:
    formatted = [str(path) for path in sources("*.cpp", "*.hpp", "*.c", "*.h")]
    commands = [
        *tidy_commands(Path(sys.argv[1]).resolve()),
        ["clang-format", "--dry-run", "--Werror", *formatted],
        [str(TOOLS / "ruff"), "check", "--no-cache", "."],
        [str(TOOLS / "ruff"), "format", "--no-cache", "--check", "."],
        [str(TOOLS / "mypy")],
    ]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        failed = list(pool.map(passes, commands)).count(False)
    print(f"lint: {failed} of {len(commands)} checks failed")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
