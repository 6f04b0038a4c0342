"""Installs each package outside the checkout, and runs the main job from there."""

import math
import os
import re
import sys
from pathlib import Path

import pytest
from conftest import (
    BUILD,
    PIP,
    PROGRAM,
    ROOT,
    STUDIES,
    assert_same_map,
    cached,
    rows_of,
    run,
    succeed,
)

IN_PYTHON = """
import rightmost, sys
assert rightmost.__file__.startswith(sys.argv[1])
print(rightmost.map(sys.argv[2]).summary["verified"])
"""
MULTIGRID = """
model: {kind: delayed-diffusion, grid: 63, reaction: 0, feedback: 0, delay: 1}
solver: {linear: {preconditioner: multigrid}}
"""
# What a manylinux wheel may take from the system, of all that ours needs.
SYSTEM_LIBRARY = r"(ld-linux.*|lib(c|dl|expat|gcc_s|m|mvec|pthread|resolv|rt|stdc\+\+|z))\.so.*"
needs_dpkg = pytest.mark.skipif(
    not Path("/etc/debian_version").exists() or not cached("Trilinos_DIR").startswith("/usr/lib"),
    reason="the packages are made of Debian's libraries",
)


def assert_runs_the_main_job(prefix, folder):
    program = prefix / "bin" / "rightmost"
    assert str(ROOT) not in succeed("readelf", "--dynamic", program)
    (folder / "study.yaml").write_text(succeed(program, "example", "oscillator_smooth"))
    table = succeed(program, "map", "study.yaml", "--report", "map.html", cwd=folder)
    tracked = succeed(PROGRAM, "map", folder / "study.yaml", "--method", "track")
    assert_same_map(table, tracked, 1e-9)
    assert "Stability chart" in (folder / "map.html").read_text()
    assert (prefix / "share" / "rightmost" / "study.schema.json").is_file()


@pytest.mark.skipif(BUILD != ROOT / "build", reason="bootstrap builds elsewhere")
def test_bootstrap_builds_the_library():
    library = BUILD / "lib" / "librightmost.so"
    library.unlink()
    succeed(ROOT / "bootstrap", "build")
    assert library.is_file()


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


@needs_dpkg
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


def command_of(site, *words, **variables):
    environment = {**os.environ, "PYTHONPATH": str(site), **variables}
    return run(site / "bin" / "rightmost", *words, env=environment, cwd=site)


def test_pip_install_from_a_git_url(site, tmp_path):
    assert_maps_in_python(site, tmp_path)
    study = STUDIES / "oscillator.yaml"
    assert command_of(site, "map", study).stdout == succeed(PROGRAM, "map", study)
    refused = command_of(site, "map", "absent.yaml")
    assert refused.returncode == 2 and "absent.yaml" in refused.stderr


@pytest.fixture(scope="module")
def wheel_site(pip_build, tmp_path_factory):
    """Where the wheel that stands alone is installed."""
    folder = tmp_path_factory.mktemp("wheel")
    pip_build("wheel", "--wheel-dir", folder)
    script = ROOT / "plugin" / "python" / "standalone" / "bundle.py"
    result = run(sys.executable, script, *folder.glob("*.whl"), BUILD, folder / "bundled")
    if "too-recent versioned symbols" in result.stderr:
        pytest.skip("auditwheel does not know this C library yet")
    assert result.returncode == 0, result.stderr
    (wheel,) = folder.glob("bundled/*manylinux*.whl")
    succeed(*PIP, "install", "--no-deps", "--target", folder / "site", wheel)
    return folder / "site"


@needs_dpkg
def test_the_wheel_maps_in_python(wheel_site, tmp_path):
    assert_maps_in_python(wheel_site, tmp_path)


@needs_dpkg
def test_the_wheel_runs_multigrid_on_its_own_libraries(wheel_site, tmp_path):
    study = tmp_path / "study.yaml"
    study.write_text(MULTIGRID)
    result = command_of(wheel_site, "map", study, LD_DEBUG="files")
    (row,) = rows_of(result.stdout)
    step = math.pi / 64
    assert float(row["real"]) == pytest.approx(-8 * (math.sin(step / 2) / step) ** 2, abs=1e-8)

    after_python = result.stderr.partition("/rightmost/rightmost [0]")[2]
    loaded = [Path(name) for name in re.findall(r"calling init: (.*)", after_python)]
    assert any("muelu" in library.name for library in loaded)
    foreign = [library.name for library in loaded if wheel_site not in library.parents]
    assert [name for name in foreign if not re.fullmatch(SYSTEM_LIBRARY, name)] == []


@needs_dpkg
def test_the_extension_of_the_wheel_needs_no_library_of_the_build(wheel_site):
    (extension,) = wheel_site.glob("rightmost/_core*.so")
    found = re.findall(r"(\S+) => (\S+)", succeed("ldd", extension))
    foreign = [name for name, path in found if wheel_site not in Path(path).parents]
    assert len(found) > len(foreign)
    assert [name for name in foreign if not re.fullmatch(SYSTEM_LIBRARY, name)] == []


@needs_dpkg
def test_the_wheel_runs_as_one_rank_and_refuses_several(wheel_site):
    job = ["map", STUDIES / "oscillator.yaml"]
    alone = command_of(wheel_site, *job, PMI_RANK="0", PMI_SIZE="1", LD_DEBUG="files")
    assert len(rows_of(alone.stdout)) == 900 and "mca_" not in alone.stderr
    several = command_of(wheel_site, *job, OMPI_COMM_WORLD_SIZE="2")
    assert (several.returncode, several.stdout) == (2, "") and "one process" in several.stderr


@needs_dpkg
def test_the_wheel_has_the_licence_of_all_that_it_holds(wheel_site):
    (folder,) = wheel_site.glob("*.dist-info/licenses/bundled")
    index = dict(re.findall(r"^(\S+) \S+: (.*)", (folder / "README").read_text(), re.MULTILINE))
    libraries = {library.name for library in (wheel_site / "rightmost.libs").iterdir()}
    assert libraries <= set(" ".join(index.values()).split())
    assert {"trilinos", "openblas", "eigen3", "cli11", "nanobind"} <= set(index)
    for source in index:
        assert "copyright" in (folder / f"{source}.copyright").read_text().lower(), source
    assert "LESSER GENERAL PUBLIC" in (folder / "common-licenses" / "LGPL-2.1").read_text()
