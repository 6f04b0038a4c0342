"""Runs the examples of the README and of docs/, as docs/development.md describes."""

import json
import os
import re
import subprocess
import sys

import pytest
import yaml
from conftest import PROGRAM, ROOT, STUDIES, mpirun, succeed
from jsonschema import Draft7Validator

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
VALIDATOR = Draft7Validator(json.loads((ROOT / "yaml" / "study.schema.json").read_text()))


def blocks_of(page):
    return re.findall(r"^```(\w*)\n(.*?)^```$", page.read_text(), re.MULTILINE | re.DOTALL)


def check_study(text, folder):
    """A fragment replaces its keys in the oscillator."""
    if named := re.match(r"# (\w+\.yaml)\n", text):
        (folder / named[1]).write_text(text)
    study = yaml.safe_load((STUDIES / "oscillator.yaml").read_text()) | (yaml.safe_load(text) or {})
    VALIDATOR.validate(study)
    (folder / "fragment.yaml").write_text(yaml.safe_dump(study, sort_keys=False))
    succeed(PROGRAM, "check", folder / "fragment.yaml")


def run_console(text, folder):
    environment = {**os.environ, "PATH": f"{PROGRAM.parent}:{os.environ['PATH']}"}
    for session in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, *shown = session.splitlines()
        command = command.replace("mpirun -np 2", " ".join(mpirun("2")))
        streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
        result = subprocess.run(command, shell=True, cwd=folder, env=environment, **streams)
        assert result.returncode == 0, result.stdout
        for line in shown:
            pattern = "^" + ".*".join(map(re.escape, line.split("..."))) + "$"
            assert re.search(pattern, result.stdout, re.MULTILINE), (line, result.stdout)


def run_cpp(text, folder, prefix):
    includes, _, body = text.partition("\n\n")
    (folder / "main.cpp").write_text(f"{includes}\nint main() {{\n{body}}}\n")
    libraries = next(prefix.glob("lib*/**/librightmost.so")).parent
    flags = [f"-I{prefix}/include", f"-L{libraries}", f"-Wl,-rpath,{libraries}", "-lrightmost"]
    succeed("c++", "-std=c++17", "main.cpp", *flags, cwd=folder)
    succeed(folder / "a.out")


def configure(text, folder, prefix):
    (folder / "main.cpp").touch()
    start = "cmake_minimum_required(VERSION 3.25)\nproject(p CXX)\nadd_executable(program main.cpp)"
    (folder / "CMakeLists.txt").write_text(f"{start}\n{text}")
    succeed("cmake", "-S", folder, "-B", folder / "build", f"-DCMAKE_PREFIX_PATH={prefix}")


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.stem)
def test_the_examples_run(page, tmp_path, request):
    (tmp_path / "yaml").symlink_to(ROOT / "yaml")
    for language, text in blocks_of(page):
        if language == "yaml":
            check_study(text, tmp_path)
        elif language == "console":
            run_console(text, tmp_path)
        elif language == "python":
            paths = {"PYTHONPATH": str(request.getfixturevalue("site")), "MPLBACKEND": "agg"}
            succeed(sys.executable, "-c", text, cwd=tmp_path, env={**os.environ, **paths})
        elif language == "cpp":
            run_cpp(text, tmp_path, request.getfixturevalue("prefix"))
        elif language == "cmake":
            configure(text, tmp_path, request.getfixturevalue("prefix"))
        else:
            assert language == "sh"


def test_links_lead_somewhere():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page, name)
            if anchor:
                headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]
