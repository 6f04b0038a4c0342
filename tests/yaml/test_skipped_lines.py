"""No line of data vanishes, and no text changes its meaning, without a word."""

import gzip
import math

import pytest
from conftest import PROGRAM, rows_of, run

POINTS = "points: p.csv\nmodel: {kind: matrix, terms: [{matrix: [[a*b]]}]}"
SQUARE = "model: {kind: matrix, terms: [{matrix: p.csv}]}"
PLANT = "model: {kind: closed-loop, plant: {A: [[0, 1], [-1, -1]], %s}, controller: {order: 0}}"
OUTPUTS = PLANT % "B: [[0], [1]], C: p.csv"
INPUTS = PLANT % "B: p.csv"
ONE = "model: {kind: matrix, terms: [{matrix: [[k]]}]}"


@pytest.fixture
def command(tmp_path):
    def run_with(study, data="", verb="map"):
        (tmp_path / "study.yaml").write_text(study)
        (tmp_path / "p.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return run(PROGRAM, verb, "study.yaml", *["-q"] * (verb == "map"), cwd=tmp_path)

    return run_with


def reals(result):
    assert result.returncode == 0, result.stderr
    return pytest.approx([float(row["real"]) for row in rows_of(result.stdout)], abs=1e-12)


def assert_says(result, status, *parts):
    assert result.returncode == status, result.stderr
    assert all(part in result.stderr for part in parts), result.stderr


@pytest.mark.parametrize(
    "cell",
    [
        "#WERT!",
        "#NV",
        "#SPILL!",
        "#¡DIV/0!",
        "#Ц/Д",
        "#ЗНАЧ!",
        "#NOM?",
        "#N/B",
        "#ÜBERLAUF!",
        "#####",
        "Err:502",
    ],
)
@pytest.mark.parametrize("separator", ";\t ")
def test_an_error_cell_is_refused_in_any_language(command, cell, separator):
    for rows, line in [([cell + ";2", "3;4"], 2), (["3;4", cell + ";2"], 3)]:
        data = "\n".join(["a;b", *rows]).replace(";", separator)
        assert_says(command(POINTS, data), 2, f"p.csv:{line}:1:", f"'{cell}'", "error value")


def test_an_error_cell_is_refused_in_any_place(command):
    assert_says(command(SQUARE, "#WERT!;#WERT!\n1;2\n3;4"), 2, "p.csv:1:1:", "#WERT!")
    assert_says(command(SQUARE, "#UNKNOWN;1\n1;2\n3;4"), 2, "p.csv:1:1:", "#UNKNOWN")
    assert_says(command(INPUTS, "1\n#NV\n2"), 2, "p.csv:2:1:", "#NV")
    assert_says(command(POINTS, "a;b\n1;#BEZUG!\n2;#BEZUG!"), 2, "p.csv:2:3:", "#BEZUG!")


@pytest.mark.parametrize(
    "data",
    [
        "case,a,b\nB,2,3\n#A,1,1",
        "case,a,b\nB,2,3\n% load,1,1",
        "case a b\nB 2 3\n#A 1 1",
        "a,b\n2,3\n# 1,1",
        "a b\n2 3\n%1 1",
    ],
)
def test_a_comment_that_could_be_a_row_is_announced(command, data):
    result = command(POINTS, data)
    assert reals(result) == [6]
    assert_says(result, 0, "warning: p.csv:3:1:", "skipped as a comment")


def test_every_skipped_row_is_counted(command):
    rows = "".join(f"#{i},1,1\n" for i in range(30))
    result = command(POINTS, f"case,a,b\n{rows}B,2,3")
    assert_says(result, 0, "p.csv:2:1:", "p.csv:31:1:", "19 more lines")
    assert result.stderr.count("as a comment") == 11
    assert_says(command(POINTS, f"case,a,b\n{rows}"), 2, "no points", "skipped as a comment")


@pytest.mark.parametrize(
    "data",
    [
        "# Run 2 of 7\n#####\n% TODO!\na b\n2 3\n# the end?\n0.5 4",
        ',a,b\n"#A",2,3\n"% load",0.5,4',
        "```csv\na,b\n2,3\n0.5,4\n```",
        '"a" "b"\n"1" 2 3\n"2" 0.5 4',
        gzip.compress(b"a,b\n2,3\n") + gzip.compress(b"0.5,4\n"),
    ],
)
def test_what_is_clear_gets_no_warning(command, data):
    result = command(POINTS, data)
    assert (reals(result), result.stderr) == ([6, 2], "")


@pytest.mark.parametrize(
    "labels",
    [
        ("05.03.2024", "6.3.24"),
        ("05.03.2024 10:00", "5. 3. 2024"),
        ("2024-03", "2024-04"),
        ("1.2.3", "1.2.4"),
        ('"one\n\n# and, two"', '"say ""a\nb"""'),
        ('5" pipe', '6" pipe'),
        ("n/a", "fine"),
    ],
)
def test_a_column_of_text_is_skipped(command, labels):
    for form in ["case,a,b\n{},2,3\n{},0.5,4\n", "a;b;case\r\n2;3;{}\r\n0,5;4;{}\r\n"]:
        result = command(POINTS, form.format(*labels))
        assert reals(result) == [6, 2]
        assert_says(result, 0, "'case' holds no numbers")
        assert result.stderr.count("\n") == 1


def test_quotes_neither_shift_places_nor_hide_rows(command):
    assert_says(command(POINTS, 'case,a,b\n"x\ny",1,2\nz,1,?'), 2, "p.csv:4:5:")
    assert_says(command(POINTS, 'case,a,b\nx,1,2\n",2,3\n",3,4'), 0, "p.csv:3:1:", "in quotes")


@pytest.mark.parametrize(
    "row", ["gain,0", "1/2,1/3", "\u20131,\u20132", "1;2", "pi,pi", "gain,0,1"]
)
def test_a_title_that_could_be_a_row_is_announced(command, row):
    assert_says(command(OUTPUTS, f"{row}\n0,1\n"), 0, "warning: p.csv:1:1:", "skipped as a title")
    assert_says(command(SQUARE, f"{row}\n0,1\n"), 2, "square", "p.csv:1:1:", "skipped as a title")


def test_a_first_point_with_a_word_is_no_header(command):
    assert_says(command(POINTS, "a,b\ngain,2\n3,4"), 2, "p.csv:2:1:", "not 'gain'")


@pytest.mark.parametrize("last", ["Total,3,5", "Mittelwert:,1.5,2.5", "yhteensä,3,5", ",3,5"])
def test_a_total_is_announced(command, last):
    result = command(POINTS, f"case,a,b\nx,1,2\ny,2,3\n{last}\n")
    assert_says(result, 0, "warning: p.csv:4:1:", "counts like any other")


def test_a_sum_by_chance_is_no_total(command):
    result = command(POINTS, "a,b\n1,1\n2,2\n3,3\n")
    assert (reals(result), result.stderr) == ([1, 4, 9], "")


def test_the_numbering_of_pandas_is_announced_where_it_could_pass(command):
    assert_says(command(OUTPUTS, "0,1\n1.0,0.0\n"), 0, "warning: p.csv:1:1:", "header=False")
    assert_says(command(INPUTS, "0,0.5\n1,2.0\n"), 0, "warning: p.csv:1:1:", "index=False")
    assert_says(command(SQUARE, "0,1\n1,0\n0,2\n"), 2, "square", "header=False")
    outer = "model: {kind: matrix, terms: [{u: p.csv, q: p.csv}]}"
    assert_says(command(outer, "0\n1.0\n2.0\n"), 0, "header=False")
    assert_says(command(SQUARE, ",0\n0.5,1\n"), 0, "p.csv:2:1:", "skipped as labels")
    result = command(SQUARE, "0,1\n4,0\n")
    assert (reals(result), result.stderr) == ([2], "")
    assert command(OUTPUTS, "x,v\n0,1\n1,0\n").stderr == ""


@pytest.mark.parametrize(
    "items",
    ["- 1\n   - 0.04\n  - 1", "- &x pi\n    - pi\n  - 1", "- 1 # one\n   - 2", "- pi\n   -1"],
)
def test_an_item_that_is_indented_too_far_is_refused(command, items):
    study = f"# Dämpfung\nmodel:\n kind: quasipolynomial\n terms:\n - coefficients:\n  {items}"
    study = study.replace("\n  ", "\n    ")
    assert_says(command(study), 2, "study.yaml:7:", "indentation")


def test_an_expression_may_go_on_in_the_next_line(command):
    for form, value in [("k: 3\n   - 1", 2), ("k:\n  values:\n  - 3 -\n    1", 2)]:
        result = command(f"parameters:\n {form}\n{ONE}")
        assert (reals(result), result.stderr) == ([value], "")


@pytest.mark.parametrize(
    ("parameter", "matrix", "value", "meaning"),
    [
        ("3", "[[k -1]]", 2, "two entries"),
        ("3", '"[0.1-100]"', -99.9, "Fortran"),
        ("3", "[[1-3]]", -2, "two numbers"),
        ("0.1-10", "[[k]]", -9.9, "a range"),
        ("{values: [1-5]}", "[[k]]", -4, "a range"),
        ("5 +- 1", "[[k]]", 4, "tolerance"),
        ("3", "[[k - 1]]", 2, None),
        ("3", "[[(k -1)]]", 2, None),
        ("1-0.25", "[[k*1e-100*1e+100]]", 0.75, None),
    ],
)
def test_doubtful_arithmetic_is_announced(command, parameter, matrix, value, meaning):
    result = command(f"parameters: {{k: {parameter}}}\n" + ONE.replace("[[k]]", matrix))
    assert reals(result) == [value]
    assert meaning in result.stderr if meaning else result.stderr == ""


def test_only_tags_without_a_meaning_of_their_own_pass(command):
    for value in ["!deg 90", "!!binary MQ==", "!range {values: [1]}", "{values: !log [1]}"]:
        assert_says(command(f"parameters: {{k: {value}}}\n{ONE}"), 2, "study.yaml:1:", "the tag '!")
    for value in ["!!float 2", "!!str 2", "!!map {values: !!python/tuple [2]}"]:
        assert reals(command(f"parameters: {{k: {value}}}\n{ONE}")) == [2]


@pytest.mark.parametrize(
    ("parameters", "values"),
    [
        ("<<: {k0: 2}, k: k0/2", [1]),
        ("<<: {k0: 2, k: k0/2}, k0: 6", [3]),
        ("<<: [{a: 2}, {a: 9, b: a + 1}], k: {values: [b, 2*b]}", [3, 6]),
        ("<<: {a: {values: [1, 2]}, k: a + b}, b: {values: [10, 20]}", [11, 12, 21, 22]),
    ],
)
def test_merged_parameters_may_use_and_be_used(command, parameters, values):
    assert reals(command(f"parameters: {{{parameters}}}\n{ONE}")) == values


def test_a_controller_takes_the_forms_of_the_plant(command):
    loop = "model: {kind: closed-loop, plant: {A: [[-1]], B: [[1]]}, controller: {%s}}"
    assert reals(command(loop % "D: p.csv", "-2")) == [-3]
    # [-1 2; 2 -4] has the eigenvalues 0 and -5.
    dynamic = "A: {matrix: p.csv, coefficient: -2}, B: p.csv, C: [{matrix: p.csv}], D: [[0]]"
    assert reals(command(loop % dynamic, "2")) == [0]
    # s = -1 + exp(-1) exp(-2 s) / 2 has the root -1/2.
    delayed = "D: {matrix: p.csv, coefficient: exp(-1), delay: 0.5}, delay: 1.5"
    assert reals(command(loop % delayed, "0.5")) == [-0.5]
    assert_says(command(loop % "D: p.csv", "1,2"), 2, "D must be 1 x 1, and is 1 x 2")


def test_check_shows_what_was_read(command):
    shown = command("parameters: {k: 2^3}\n" + OUTPUTS, "Sensors\nx,v\n1,0.5\n0,2", "check").stdout
    assert "read: study.yaml:1:17: k = 8\n" in shown
    assert ": 2 x 2 [0, 1; -1, -1]\n" in shown
    assert ": p.csv: 2 x 2 [1, 0.5; 0, 2] from lines 3 to 4\n" in shown
    shown = command(POINTS, "a,b\n1,5\n3,4\n", "check").stdout
    assert "p.csv: 2 points from lines 2 to 3, with a from 1 to 3, b from 4 to 5\n" in shown


@pytest.mark.parametrize(
    ("linear", "warning"),
    [
        ("belos: {Verbosity: 16}", "'Verbosity' is ignored"),
        ("belos: {Verbosity: 127, Output Frequency: 1}", "'Output Frequency' is ignored"),
        ("belos: {Num Blokcs: 20}", "did you mean 'Num Blocks'"),
        ("preconditioner: ilu, parameters: {'fact: iluk level of fill': 1}", "did you mean"),
        ("preconditioner: multigrid, parameters: {verbosity: extreme}", "'verbosity' is ignored"),
    ],
)
def test_settings_of_trilinos_print_nothing_and_fail_aloud(command, linear, warning):
    study = "model: {kind: convection-diffusion, grid: 11}\nsolver: {method: shift-invert-pra, "
    result = command(study + f"linear: {{{linear}}}}}")
    assert_says(result, 0, "warning: study.yaml:2:", warning)
    _, row = result.stdout.splitlines()
    assert float(row.split(",")[0]) == pytest.approx(-8 * 12**2 * math.sin(math.pi / 24) ** 2)


@pytest.mark.parametrize("preconditioner", ["klu2", "multigrid"])
def test_a_preconditioner_refuses_a_misspelt_setting(command, preconditioner):
    linear = f"{{preconditioner: {preconditioner}, parameters: {{max levles: 3}}}}"
    study = "model: {kind: convection-diffusion, grid: 11}\nsolver: {method: shift-invert-pra, "
    assert_says(command(study + f"linear: {linear}}}"), 2, "max levles")
