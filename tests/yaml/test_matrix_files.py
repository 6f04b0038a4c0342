"""Matrix files, as NumPy, SciPy, Octave, MATLAB and spreadsheets write them."""

import bz2
import datetime
import gzip
import lzma
import struct
import tarfile
import zipfile
import zlib

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse
import scipy.special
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
    assert result.stderr.count("\n") == 1
    assert all(part in result.stderr for part in parts), result.stderr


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
        (MATRIX.astype(np.clongdouble), "complex128"),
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
    others = "save -zip f.mat A; save g.txt A S; save -binary h.mat A; save -hdf5 i.mat A"
    script = f"A = [-3 2 0; -1 0 4; 0 -5 1]; S = sparse(A); {saves}; {others}"
    succeed("octave-cli", "--norc", "--eval", script, cwd=tmp_path)
    for name in ["a.mat:S", "b.mat", "c.mat", "d.mat", "d.mat:A", "e.mat", "f.mat:A", "g.txt:S"]:
        assert_solves(solve(f"matrix: {name}"))
    assert_refused(solve("matrix: c.mat:A"), "plain text", "leave out ':A'")
    assert_refused(solve("matrix: h.mat:A"), "Octave's own binary format")
    assert_refused(solve("matrix: i.mat:A"), "HDF5", "-v7")
    (tmp_path / "d.mat").write_text((tmp_path / "d.mat").read_text().rstrip().rpartition("\n")[0])
    assert_refused(solve("matrix: d.mat"), "2 lines of numbers", "truncated")


def test_every_type_in_the_text_of_octave(solve, tmp_path):
    (tmp_path / "@ss").mkdir()
    (tmp_path / "@ss" / "ss.m").write_text(
        'function s = ss(a) s = class(struct("a", a), "ss"); end'
    )
    script = r"""A = [-3 2 0; -1 0 4; 0 -5 1]; D = diag([1 2 3]); P = eye(3)([2 3 1], :);
        I8 = int8(A); F = single(A); L = A > 0; SL = sparse(L); Z = sparse(3, 3); r = 0.1:0.1:0.3;
        N = cat(3, A', A); a = "x\n# name: A\n"; model = ss(A); global G; G = A;
        s.f = @(x) x + D; s.n.A = A; many = struct("A", {1, A}); c = {1, "x"; {A}, []};
        save a.mat"""
    succeed("octave-cli", "--norc", "--eval", script, cwd=tmp_path)
    for part in ["A", "I8", "F", "G", "N(:,:,2)", "s.n.A", "many(2).A", "c{2,1}{1}"]:
        assert_solves(solve(f"matrix: 'a.mat:{part}'"))
    others = {"D": np.diag([1, 2, 3]), "P": np.eye(3)[[1, 2, 0]], "Z": 0 * MATRIX}
    for part, matrix in {**others, "L": MATRIX > 0, "SL": MATRIX > 0}.items():
        assert_solves(solve(f"matrix: a.mat:{part}"), matrix)
    assert_solves(solve("u: a.mat:r, q: a.mat:r"), np.outer([1, 2, 3], [1, 2, 3]) / 100)
    for part, cause in {"a": "text", "s.f": "function", "model.a": "'ss'"}.items():
        assert_refused(solve(f"matrix: a.mat:{part}"), cause)


def save_version_7_3(path, variables):
    """Lays out arrays, sparse matrices, dictionaries, lists and tuples as MATLAB does."""
    h5py.get_config().complex_names = ("real", "imag")

    def put(group, name, value):
        kind = "double"
        if isinstance(value, str):
            kind, made = value, group.create_group(name)
        elif isinstance(value, dict):
            kind, made = "struct", group.create_group(name)
            for key, field in value.items():
                put(made, key, field)
        elif isinstance(value, tuple):
            kind, made = "struct", group.create_group(name)
            for key in value[0]:
                refer(made, key, [element[key] for element in value])
        elif isinstance(value, list):
            kind, made = "cell", refer(group, name, value)
        elif scipy.sparse.issparse(value):
            made = group.create_group(name)
            made.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
            made["jc"] = value.indptr.astype("u8")
            if value.nnz:
                made["data"], made["ir"] = value.data, value.indices.astype("u8")
        else:
            made = group.create_dataset(name, data=value.T, compression="gzip")
        made.attrs["MATLAB_class"] = np.bytes_(kind)
        return made

    def refer(group, name, values):
        references = [[put(store, str(len(store)), value).ref] for value in values]
        return group.create_dataset(name, data=references, dtype=h5py.ref_dtype)

    with h5py.File(path, "w", userblock_size=512) as file:
        store = file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(116) + bytes(8) + b"\x00\x02IM")


def test_mat_version_7_3(solve, tmp_path):
    save_version_7_3(tmp_path / "a.mat", {"A0": MATRIX})
    assert_solves(solve("matrix: a.mat"))
    save_version_7_3(tmp_path / "a.mat", {"f": "function_handle", "g": "ss", "m": MATRIX})
    assert_solves(solve("matrix: a.mat:m"))
    assert_refused(solve("matrix: a.mat:f"), "function handle")
    assert_refused(solve("matrix: a.mat:g.A"), "class 'ss'", "ssdata")
    (tmp_path / "a.mat").write_bytes((tmp_path / "a.mat").read_bytes()[:-20])
    assert_refused(solve("matrix: a.mat:m"), "damaged")


@pytest.mark.parametrize("version", ["6", "7", "7.3"])
def test_fields_cells_and_slices(solve, tmp_path, version):
    variables = {
        "sys": {"inner": {"A": scipy.sparse.csc_matrix(MATRIX)}},
        "pages": np.dstack([np.full((3, 3), np.nan), MATRIX]),
        "stack": np.array([MATRIX.T, MATRIX]),
        "wide": np.pad(MATRIX, ((1, 0), (2, 1))),
        "zero": scipy.sparse.csc_matrix((3, 3)),
        "c": [np.eye(2), MATRIX],
        "many": ({"A": np.eye(2)}, {"A": MATRIX}),
    }
    if version == "7.3":
        save_version_7_3(tmp_path / "a.mat", variables)
    else:
        variables["c"] = np.array(variables["c"], object)
        variables["many"] = np.array([(np.eye(2),), (MATRIX,)], [("A", object)])
        scipy.io.savemat(tmp_path / "a.mat", variables, do_compression=version == "7")
    for part in ["sys.inner.A", "pages(:, :, 2)", "stack(end,:,:)", "wide(2:end,3:5)", "c{2}"]:
        assert_solves(solve(f"matrix: 'a.mat:{part}'"))
    assert_solves(solve("matrix: 'a.mat:many(1,2).A'"))
    assert_solves(solve("matrix: a.mat:zero"), 0 * MATRIX)
    for part, cause in {
        "sys.Inner": "did you mean 'inner'",
        "pages": '"a.mat:pages(:,:,1)"',
        "pages(:,:,0)": "from 1 to 2",
        "pages(:,:,1)": "not finite",
        "pages(:,:,:)": "3 dimensions",
        "c": '"a.mat:c{1}"',
        "c{3}": "from 1 to 2",
        "c(1)": "cell array",
        "many.A": '"a.mat:many(1).A"',
    }.items():
        assert_refused(solve(f"matrix: 'a.mat:{part}'"), cause)
    for part in ["c{2}", "pages(:,:,2)"]:
        assert_refused(solve(f"matrix: a.mat:{part}"), "in quotes")


@pytest.mark.parametrize("compressed", [False, True])
def test_an_object_of_matlab_is_named_as_one(solve, tmp_path, compressed):
    def element(kind, body):
        return struct.pack("<II", kind, len(body)) + body + bytes(-len(body) % 8)

    def array(kind, *parts):
        return element(14, element(6, struct.pack("<II", kind, 0)) + b"".join(parts))

    handle = array(13, element(5, struct.pack("<ii", 6, 1)), element(1, b""), element(6, bytes(24)))
    opaque = array(17, *(element(1, word) for word in [b"sys", b"MCOS", b"ss"]), handle)
    if compressed:
        opaque = struct.pack("<II", 15, len(zlib.compress(opaque))) + zlib.compress(opaque)
    scipy.io.savemat(tmp_path / "a.mat", {"A": MATRIX})
    whole = (tmp_path / "a.mat").read_bytes()
    (tmp_path / "a.mat").write_bytes(whole + opaque)
    assert_solves(solve("matrix: a.mat:A"))
    assert_refused(solve("matrix: a.mat:sys.A"), "saved object", "ssdata")


def test_a_sparse_matrix_of_zeros_in_version_4(solve, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A": scipy.sparse.csc_matrix((3, 3))}, format="4")
    assert_solves(solve("matrix: a.mat"), 0 * MATRIX)


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_archives_of_numpy(solve, tmp_path, save):
    save(tmp_path / "a.npz", MATRIX)
    assert_solves(solve("matrix: a.npz"))
    arrays = {"A.0": np.asfortranarray(MATRIX), "all": np.array([MATRIX.T, MATRIX])}
    save(tmp_path / "a.npz", S=scipy.sparse.csr_matrix(MATRIX), **arrays)
    assert_solves(solve("matrix: a.npz:A.0"))
    assert_solves(solve("matrix: 'a.npz:all(2,:,:)'"))
    assert_refused(solve("matrix: a.npz"), "several variables")
    assert_refused(solve("matrix: a.npz:S"), "save_npz")
    (tmp_path / "a.npz").write_bytes((tmp_path / "a.npz").read_bytes()[:-30])
    assert_refused(solve("matrix: a.npz:A.0"), "truncated")


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_sparse_matrices_of_scipy(tmp_path, layout):
    matrix = np.arange(24).reshape(4, 6) % 5
    sparse = scipy.sparse.coo_array(matrix)
    sparse = sparse.tobsr((2, 3)) if layout == "bsr" else sparse.asformat(layout)
    scipy.sparse.save_npz(tmp_path / "a.npz", sparse)
    plant = f"{{A: {np.eye(4).tolist()}, B: a.npz}}"
    study = f"model: {{kind: closed-loop, plant: {plant}, controller: {{order: 0}}}}"
    (tmp_path / "study.yaml").write_text(study)
    rows = "; ".join(", ".join(map(str, row)) for row in matrix)
    assert f"a.npz: 4 x 6 [{rows}]" in succeed(PROGRAM, "check", tmp_path / "study.yaml")


def test_matrix_market_unsigned_and_compressed(solve, tmp_path):
    scipy.io.mmwrite(tmp_path / "a.mtx", abs(MATRIX).astype("u4"))
    assert_solves(solve("matrix: a.mtx"), abs(MATRIX))
    text = (tmp_path / "a.mtx").read_bytes()
    (tmp_path / "a.mtx.gz").write_bytes(gzip.compress(text))
    assert_solves(solve("matrix: a.mtx.gz"), abs(MATRIX))
    with tarfile.open(tmp_path / "a.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "a.mtx", "a.mtx")
    assert_refused(solve("matrix: a.tar.gz"), "tar archive")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.mtx", text)
    assert_refused(solve("matrix: a.zip"), "unpack")
    for packed, cause in [
        (gzip.compress(text)[:-4], "truncated"),
        (gzip.compress(b"1 1 1\n2 2 1\n3 3 1\n"), "not a Matrix Market file"),
        (bz2.compress(text), "unpack"),
        (lzma.compress(text), "unpack"),
    ]:
        (tmp_path / "a.mtx.gz").write_bytes(packed)
        assert_refused(solve("matrix: a.mtx.gz"), cause)


COMPLEX = MATRIX + 1j * np.array([[1, 0, -2], [0, 3, 1], [4, 0, 0]])


def assert_solves_complex(result, matrix=COMPLEX):
    assert result.returncode == 0 and "the model is complex" in result.stderr, result.stderr
    (row,) = rows_of(result.stdout)
    best = max(np.linalg.eigvals(matrix + CORNER), key=np.real)
    assert (float(row["real"]), float(row["imag"])) == pytest.approx((best.real, abs(best.imag)))


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csc_matrix])
def test_complex_matrices_in_every_format(solve, tmp_path, form):
    names = ["a.mtx", "4.mat", "5.mat", "7.mat", "h.mat", "a.npz"]
    scipy.io.mmwrite(tmp_path / "a.mtx", form(COMPLEX))
    scipy.io.savemat(tmp_path / "4.mat", {"A": form(COMPLEX)}, format="4")
    scipy.io.savemat(tmp_path / "5.mat", {"A": form(COMPLEX)})
    scipy.io.savemat(tmp_path / "7.mat", {"A": form(COMPLEX)}, do_compression=True)
    save_version_7_3(tmp_path / "h.mat", {"A": form(COMPLEX)})
    if form is np.array:
        np.savez(tmp_path / "a.npz", COMPLEX.astype(">c8", order="F"))
        np.save(tmp_path / "a.npy", COMPLEX)
        names.append("a.npy")
    else:
        scipy.sparse.save_npz(tmp_path / "a.npz", form(COMPLEX))
    for name in names:
        assert_solves_complex(solve(f"matrix: {name}"))
    mirrored = {"hermitian": COMPLEX.conj().T, "symmetric": COMPLEX.T, "skew-symmetric": -COMPLEX.T}
    for symmetry, mirror in mirrored.items():
        scipy.io.mmwrite(tmp_path / "a.mtx", form(COMPLEX + mirror), symmetry=symmetry)
        assert_solves_complex(solve("matrix: a.mtx"), COMPLEX + mirror)


def test_complex_matrices_of_octave(solve, tmp_path):
    script = """A = [-3 2 0; -1 0 4; 0 -5 1] + 1i * [1 0 -2; 0 3 1; 4 0 0]; S = sparse(A);
        N = cat(3, A', A); D = diag([1i, 2, 3 - 1i]); save a.mat; save -v7 b.mat A S"""
    succeed("octave-cli", "--norc", "--eval", script, cwd=tmp_path)
    for part in ["a.mat:A", "a.mat:S", "a.mat:N(:,:,2)", "b.mat:A", "b.mat:S"]:
        assert_solves_complex(solve(f"matrix: '{part}'"))
    assert_solves_complex(solve("matrix: a.mat:D"), np.diag([1j, 2, 3 - 1j]))
    assert_refused(solve("u: 'a.mat:A(:,1)', q: [1, 2, 3]"), "complex, and must be real here")


def test_a_complex_mass_and_a_complex_delayed_gain(tmp_path):
    def answer(model, more=""):
        (tmp_path / "study.yaml").write_text(f"model: {model}\n{more}")
        return run(PROGRAM, "map", tmp_path / "study.yaml", "-q")

    np.save(tmp_path / "e.npy", [[2 + 1j]])
    np.save(tmp_path / "k.npy", [[-1 + 3j]])
    model = "{kind: delay, mass: e.npy, terms: [{matrix: k.npy, coefficient: 2, delay: 1}]}"
    (row,) = rows_of(answer(model).stdout)
    root = scipy.special.lambertw(2 * (-1 + 3j) / (2 + 1j))
    assert (float(row["real"]), float(row["imag"])) == pytest.approx((root.real, abs(root.imag)))
    result = answer("{kind: matrix, terms: [{matrix: k.npy}]}", "target: {nearest: 1+2i}")
    assert_refused(result, "study.yaml:2:", "the point must be real")


def test_sheets(solve, tmp_path):
    book = openpyxl.Workbook()
    book.create_sheet("Plant 1")
    sheet = book["Plant 1"]
    book["Sheet"]["A1"] = "Read me"
    for row in [[None, "Rig"], [], [None, "x", "v", "a"], *([None, *row] for row in MATRIX)]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert_solves(solve("matrix: a.xlsx"))
    book["Sheet"]["A1"] = sheet["G5"] = 1
    book.save(tmp_path / "a.xlsx")
    assert_refused(solve("matrix: a.xlsx"), "several sheets", "Sheet, Plant 1")
    assert_refused(solve("matrix: a.xlsx:Plant1"), "did you mean 'Plant 1'")
    assert_solves(solve("matrix: a.xlsx:Plant 1!B4:D6"))
    faults = {"#DIV/0!": "error value", "=1+1": "no saved value", datetime.date(2024, 1, 2): "date"}
    for place in ["B4", "C5"]:
        kept = sheet[place].value
        for value, cause in faults.items():
            sheet[place] = value
            book.save(tmp_path / "a.xlsx")
            assert_refused(solve("matrix: a.xlsx:Plant 1!B4:D6"), f"a.xlsx:Plant 1!{place}:", cause)
        sheet[place], sheet[place].number_format = kept, "0.00"


def test_points_from_a_sheet(tmp_path):
    book = openpyxl.Workbook()
    for row in [["case", "day", "k"], ["#A", datetime.date(2024, 1, 2), 0.1], ["b\nc", None, -2]]:
        book.active.append(row)
    book.active.row_dimensions[3].hidden = True
    book.save(tmp_path / "p.xlsx")
    study = "points: p.xlsx\nmodel: {kind: matrix, terms: [{matrix: [[k]]}]}"
    (tmp_path / "study.yaml").write_text(study)
    result = run(PROGRAM, "map", tmp_path / "study.yaml", "-q")
    assert [float(row["real"]) for row in rows_of(result.stdout)] == [0.1, -2]
    assert "Sheet!A3: this row is hidden" in result.stderr
    assert "Sheet!B1: the column 'day' holds no numbers" in result.stderr


def test_faulty_mat_files(solve, tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"A0": MATRIX, "Z": 1j * MATRIX, "sys": {"A": MATRIX}})
    assert_refused(solve("matrix: a.mat"), "study.yaml:1:", "several variables", "A0, Z, sys")
    assert_refused(solve("matrix: a.mat:a0"), "did you mean 'A0'")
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
