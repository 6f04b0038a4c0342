"""Installs each package outside the checkout, and runs the main job from there."""

import os
import re
import sys
from pathlib import Path

import pytest
from conftest import BUILD, PIP, PROGRAM, ROOT, STUDIES, assert_same_map, run, succeed

IN_PYTHON = """
import rightmost, sys
assert rightmost.__file__.startswith(sys.argv[1])
print(rightmost.map(sys.argv[2]).summary["verified"])
"""


def assert_runs_the_main_job(prefix, folder):
    program = prefix / "bin" / "rightmost"
    assert str(ROOT) not in succeed("readelf", "--dynamic", program)
    (folder / "study.yaml").write_text(succeed(program, "example", "oscillator_smooth"))
    table = succeed(program, "map", "study.yaml", "--report", "map.html", cwd=folder)
    tracked = succeed(PROGRAM, "map", folder / "study.yaml", "--method", "track")
    assert_same_map(table, tracked, 1e-9)
    assert "Stability chart" in (folder / "map.html").read_text()
    assert (prefix / "share" / "rightmost" / "study.schema.json").is_file()


def test_cmake_install(prefix, tmp_path):
    assert_runs_the_main_job(prefix, tmp_path)


def test_pkg_config(prefix, tmp_path):
    folder = next(prefix.glob("lib*/**/pkgconfig"))
    paths = {**os.environ, "PKG_CONFIG_PATH": str(folder), "LD_LIBRARY_PATH": str(folder.parent)}
    flags = succeed("pkg-config", "--cflags", "--libs", "rightmost", env=paths).split()
    source = ROOT / "plugin" / "examples" / "cpp" / "map_in_code.cpp"
    succeed("c++", "-std=c++17", source, *flags, "-o", tmp_path / "program")
    assert succeed(tmp_path / "program", env=paths).count("verified") == 8


def package_names(depends):
    return re.findall(r"(?:^|[,|]) *([^ ,\n]+)", depends)


@pytest.mark.skipif(not Path("/etc/debian_version").exists(), reason="needs dpkg")
def test_the_debian_package(tmp_path):
    succeed("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", tmp_path, cwd=tmp_path)
    (package,) = tmp_path.glob("*.deb")
    succeed("apt-get", "install", "--simulate", package)
    succeed("dpkg-deb", "--extract", package, tmp_path / "root")
    prefix = tmp_path / "root" / "usr"
    assert_runs_the_main_job(prefix, tmp_path)

    # One step further, since OpenBLAS comes through a package that only chooses a flavour.
    direct = package_names(succeed("dpkg-deb", "--field", package, "Depends"))
    further = package_names(run("dpkg-query", "--show", "-f", "${Depends},", *direct).stdout)
    installed = run("dpkg-query", "--listfiles", *direct, *further).stdout.splitlines()
    binaries = [prefix / "bin" / "rightmost", *prefix.glob("lib*/**/*.so*")]
    needed = set(re.findall(r"NEEDED.*\[(.*)\]", succeed("readelf", "--dynamic", *binaries)))
    assert len(needed) > 10 and needed <= {Path(file).name for file in installed}


def assert_maps_in_python(site, folder):
    job = [sys.executable, "-c", IN_PYTHON, site, STUDIES / "oscillator_smooth.yaml"]
    assert succeed(*job, cwd=folder, env={**os.environ, "PYTHONPATH": str(site)}) == "900\n"


def test_pip_install_from_a_git_url(site, tmp_path):
    assert_maps_in_python(site, tmp_path)


def test_a_wheel(pip_build, tmp_path):
    pip_build("wheel", "--wheel-dir", tmp_path)
    (wheel,) = tmp_path.glob("*.whl")
    succeed(*PIP, "install", "--no-deps", "--target", tmp_path / "site", wheel)
    assert_maps_in_python(tmp_path / "site", tmp_path)
