"""Binary matrix files, as NumPy, SciPy and Octave write them."""

import h5py
import numpy as np
import pytest
import scipy.io
import scipy.sparse
from conftest import PROGRAM, rows_of, run, succeed

MATRIX = np.array([[-3.0, 2, 0], [-1, 0, 4], [0, -5, 1]])
# Against this fixed term, a matrix and its transpose give different eigenvalues.
CORNER = np.diag([7.0], 2)


@pytest.fixture
def solve(tmp_path):
    def solve_with(term):
        terms = f"[{{{term}}}, {{matrix: {CORNER.tolist()}}}]"
        (tmp_path / "study.yaml").write_text(f"model: {{kind: matrix, terms: {terms}}}")
        return run(PROGRAM, "map", tmp_path / "study.yaml", "-q")

    return solve_with


def assert_solves(result, matrix=MATRIX):
    assert (result.returncode, result.stderr) == (0, "")
    (row,) = rows_of(result.stdout)
    assert float(row["real"]) == pytest.approx(np.linalg.eigvals(matrix + CORNER).real.max())


def assert_refused(result, *parts):
    assert (result.returncode, result.stdout) == (2, "")
    assert result.stderr.count("\n") == 1 and all(part in result.stderr for part in parts)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "i1", ">i2", "<i4", "<i8", "<u2", "?"])
def test_npy_in_every_type_and_order(solve, tmp_path, dtype, order):
    matrix = (abs(MATRIX) if "u" in dtype else MATRIX).astype(dtype, order=order)
    np.save(tmp_path / "a.npy", matrix)
    assert_solves(solve("matrix: a.npy"), matrix)


def test_vectors_may_be_flat_rows_or_columns(solve, tmp_path):
    with open(tmp_path / "u.npy", "wb") as file:
        np.lib.format.write_array(file, MATRIX[0], version=(2, 0))
    scipy.io.savemat(tmp_path / "q.mat", {"q": MATRIX[1]})
    assert_solves(solve("u: u.npy, q: q.mat"), np.outer(MATRIX[0], MATRIX[1]))


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (MATRIX * 1j, "complex"),
        (np.ones((3, 3, 3)), "3 dimensions"),
        (np.ones((0, 3)), "empty"),
        (MATRIX.astype("f2"), "float64"),
        (MATRIX.astype(object), "float64"),
        (np.where(MATRIX == 4, np.nan, MATRIX), "row 2 and column 3"),
    ],
)
def test_faulty_npy(solve, tmp_path, array, cause):
    np.save(tmp_path / "a.npy", array)
    assert_refused(solve("matrix: a.npy"), "a.npy: ", cause)


@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
@pytest.mark.parametrize("form", [np.array, np.float32, np.int16, scipy.sparse.csc_matrix])
def test_mat_files_of_scipy(solve, tmp_path, options, form):
    scipy.io.savemat(tmp_path / "a.mat", {"B": np.eye(3), "A0": form(MATRIX)}, **options)
    assert_solves(solve("matrix: a.mat:A0"))


def test_mat_files_of_octave(solve, tmp_path):
    saves = "save -v7 a.mat S; save -v6 b.mat A; save -ascii c.mat A; save d.mat A; save e.mat S"
    script = f"A = [-3 2 0; -1 0 4; 0 -5 1]; S = sparse(A); {saves}"
    succeed("octave-cli", "--norc", "--eval", script, cwd=tmp_path)
    for name in ["a.mat:S", "b.mat", "c.mat", "d.mat"]:
        assert_solves(solve(f"matrix: {name}"))
    assert_refused(solve("matrix: e.mat"), "save -v7")
    assert_refused(solve("matrix: e.mat:S"), "save -v7")


def test_mat_version_7_3(solve, tmp_path):
    with h5py.File(tmp_path / "a.mat", "w", userblock_size=512) as file:
        file.create_dataset("A0", data=MATRIX.T).attrs["MATLAB_class"] = np.array("double", "S7")
    with open(tmp_path / "a.mat", "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")
    assert_solves(solve("matrix: a.mat:A0"))
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-20])
    assert_refused(solve("matrix: a.mat:A0"), "damaged")


def test_faulty_mat_files(solve, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A0": MATRIX, "Z": 1j * MATRIX, "sys": {"A": MATRIX}})
    assert_refused(solve("matrix: a.mat"), "study.yaml:1:", "several variables", "A0, Z, sys")
    assert_refused(solve("matrix: a.mat:a0"), "did you mean 'A0'")
    assert_refused(solve("matrix: a.mat:Z"), "a.mat:Z: ", "complex")
    assert_refused(solve("matrix: a.mat:sys"), "struct")
    assert_refused(solve("matrix: b.mat:A0"), "cannot read", "b.mat'")
    solve("matrix: a.mat:A0")
    result = run(PROGRAM, "map", tmp_path / "study.yaml", "-o", tmp_path / "a.mat")
    assert_refused(result, "reads or writes that file")


@pytest.mark.parametrize("options", [None, {"format": "4"}, {}, {"do_compression": True}])
@pytest.mark.parametrize("form", [np.array, scipy.sparse.csc_matrix])
def test_a_cut_file_is_refused(solve, tmp_path, options, form):
    path = tmp_path / ("a.npy" if options is None else "a.mat")
    if options is None:
        np.save(path, MATRIX)
    else:
        scipy.io.savemat(path, {"A": form(MATRIX)}, **options)
    whole = path.read_bytes()
    for missing in [1, 8, 40, len(whole) - 10]:
        path.write_bytes(whole[:-missing])
        assert_refused(solve(f"matrix: {path.name}"), path.name)
