"""Tables as programs, spreadsheets and people write them."""

import numpy as np
import pytest

from mdapp.inputs.errors import Code, InputError
from mdapp.models.curves.reading import MAX_BYTES, looks_like_table, read_table, table_text

ROWS = [
    (1.0, -107.25, -106.5, 0.001),
    (1.5, -107.5, -106.75, 0.02),
    (2.25, -107.125, -107.0, -0.03),
    (4.0, -107.0, -107.375, 0.0),
]
EV_PER_HARTREE = 27.211386245988
ANGSTROMS_PER_BOHR = 0.529177210903


def body(separator=",", spell=repr, row="{}"):
    lines = [row.format(separator.join(map(spell, values)), index) for index, values in enumerate(ROWS)]
    return "\n".join(lines) + "\n"


def with_comma(value):
    return repr(value).replace(".", ",")


def under(header):
    """Returns four rows of distinct numbers below a header with commas and no brackets around them."""
    count = header.count(",") + 1
    return header + "\n" + "".join(",".join([f"{row}.5"] * count) + "\n" for row in range(4))


CSV = "x,V11,V22,V12\n" + body()
IN_EV = "x (angstrom),V11 (eV),V22 (eV),V12 (eV)\n" + body()
ATOMIC = "x (bohr),V11 (hartree),V22 (hartree),V12 (hartree)\n" + body()
ADIABATIC = "x,E0,E1,d01\n" + body()

STYLES = {
    "savetxt": "# x V11 V22 V12\n" + body(" ", "{:.18e}".format),
    "savetxt with commas in the header": "# x, V11, V22, V12\n" + body(" "),
    "savetxt with commas in the rows": "# x V11 V22 V12\n" + body(),
    "pandas": ",x,V11,V22,V12\n" + body(row="{1},{0}"),
    "pandas saved twice": ",Unnamed: 0,x,V11,V22,V12\n" + body(row="{1},{1},{0}"),
    "pandas printed": "   x V11 V22 V12\n" + body(" ", row="{1} {0}") + "\n[4 rows x 4 columns]",
    "Gaussian": " Summary of the scan:\n N R V11 V22 V12\n ---- ---\n" + body("  ", row="{1} {0}") + " ----",
    "gnuplot": "# 1:x 2:V11 3:V22 4:V12\n" + body("\t", row="{0} # point {1}\n"),
    "German Excel": "\ufeffsep=;\r\nScan 3;;;\r\n;;;\r\nx;V11;V22;V12;\r\n" + body(";", with_comma, "{};\r"),
    "empty columns": ";x;;V11;;V22;;V12\n" + body(";;", row=";{}"),
    "quoted decimal commas": '"x","V11","V22","V12"\n' + body(",", lambda value: f'"{with_comma(value)}"'),
    "decimal commas and spaces": "x V11 V22 V12\n" + body(" ", with_comma),
    "decimal commas, commas and spaces": "x, V11, V22, V12\n" + body(", ", with_comma),
    "one quoted cell": '"x,V11,V22,V12"\n' + body(row='"{}"'),
    "aligning tabs": "x\tV11\tV22\tV12\n" + body("\t\t"),
    "Markdown": "| **x** | V₁₁ | V₂₂ | V₁₂ |\n|:--|--:|---|---|\n" + body(" | ", row="| {} |"),
    "LaTeX": "\\begin{tabular}{rrrr}\n\\toprule\n$x$ & $V_{11}$ & $V_{22}$ & $V_{12}$ \\\\ \\hline\n"
    + body(" & ", "${}$".format, "{} \\\\")
    + "\\end{tabular}",
    "Fortran": "4\nX H11 H22 H12\n" + body(" ", lambda value: f"{value:.9E}".replace("E", "D")),
    "quadruple precision": "x W11 W22 W21\n4\n" + body(" ", "{}Q0".format),
    "touching columns": "x V1 V2 V12\n" + body("", "{:9.4f}".format),
    "Unicode minus": CSV.replace("-", "\N{MINUS SIGN}"),
    "powers of ten": CSV.replace("0.001", "1×10⁻³").replace("0.02", "2*^-2"),
    "a column of remarks": "x,V11,V22,V12,Notes\n" + body().replace("0.02", '0.02,"slow, 90 cycles"'),
    "MOLCAS comments": "* a scan\n* x V11 V22 V12\n" + body(" ", row="{}! fine"),
    "old Macintosh": CSV.replace("\n", "\r"),
    "titles": "LiF, 2 states\n1.0 to 4.0\n" + CSV.replace("2.25", "long range\n! 2.0,1,1,1\n2.25") + "end",
    "a header on each page": CSV.replace("2.25", "x,V11,V22,V12\n2.25"),
    "prose below the header": "x,V11,V22,V12\n# x is the distance and V11 the energy\n" + body(),
    "brackets": "r,V(1,1),V(2, 2),V[1][2]\n" + body(),
    "from zero": "Distance,v_00,v_11,v_01\n" + body(),
    "arguments": "R(Li-F) V11(R) V22(R) V12(R)\n" + body(" "),
    "Hartree-Fock is no unit": "# Hartree-Fock, Rydberg states of Au, 3 pm, mass 2000 a.u.\n" + CSV,
}


@pytest.mark.parametrize("style", STYLES)
def test_a_style_changes_nothing(style):
    assert read_table(STYLES[style]).text == CSV
    assert looks_like_table(STYLES[style])


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("R (Å),V11 (eV),V22 [eV],V12/eV", IN_EV),
        ("R_ang,V11_eV,V22 in eV,V_1_2_ev", IN_EV),
        ("R / Angstrom  V11 in eV V22 ( eV ) V12 eV", IN_EV),
        ("R,V11,V22,V12\nÅ,eV,eV,eV", IN_EV),
        ("# R V11 V22 V12\n# [A] [eV] [eV] [eV]", IN_EV),
        ("# Distances in Angstrom, energies in eV; the well is 900 cm-1 deep\nR,V11,V22,V12", IN_EV),
        ("energies in eV\nR/Å,V11,V22,V12", IN_EV),
        ("# converted from hartree and bohr\nR/Å,V11/eV,V22/eV,V12/eV", IN_EV),
        ("R/a₀,V11/E_h,V22 (a.u.),V12 (Hartrees)", ATOMIC),
        ("# All in atomic units\nx,V11,V22,V12", ATOMIC),
        ("R,E1,E2,d12", ADIABATIC),
        ("q,S0,S1,NACME", ADIABATIC),
        ("R Energy 1 Energy 2 tau12", ADIABATIC),
        ("R,E(S0),E(S1),NAC_01", ADIABATIC),
    ],
)
def test_names_and_units(header, expected):
    assert read_table(header + "\n" + body()).text == expected


def test_units_with_spaces_in_a_header_with_spaces():
    table = read_table("R / pm E0 / kcal mol-1 E1 (kJ mol⁻¹) d01 / Å^-1\n" + body(" "))
    x, lower, upper, coupling = np.transpose(ROWS)
    assert (table.length_unit, table.energy_unit) == ("angstrom", "kcal/mol")
    assert table.x.tolist() == (x / 100).tolist()
    np.testing.assert_allclose([column.values for column in table.columns], [lower, upper / 4.184, coupling])


@pytest.mark.parametrize("unit", ["1/bohr", "a.u.", "bohr^-1", "a₀⁻¹"])
def test_columns_are_converted(unit):
    table = read_table(f"R (Å),E0 (eV),E1 (mEh),d10 ({unit})\n" + body())
    _, lower, upper, coupling = np.transpose(ROWS)
    expected = [lower, upper * EV_PER_HARTREE / 1000, -coupling / ANGSTROMS_PER_BOHR]
    np.testing.assert_allclose([column.values for column in table.columns], expected, rtol=1e-12)


@pytest.mark.parametrize(
    ("header", "names"),
    [
        ("x,V", ["V11"]),
        ("x,Energy", ["E0"]),
        ("x,V2,V1", ["V11", "V22"]),
        ("x,V21,V12,V22,V11", ["V11", "V22", "V12"]),
        ("x,E0,E1,E2,d12", ["E0", "E1", "E2", "d12"]),
        ("x," + ",".join(f"V{state}" for state in range(1, 13)), ["V11", "V10_10", "V12_12"]),
    ],
)
def test_states(header, names):
    found = [column.name for column in read_table(under(header)).columns]
    assert [name for name in found if name in names] == names
    assert len(found) <= header.count(",")


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        ("1.0-100 -2.5+050 1. .5", None),
        ("1.0-100 -2.5-101 1. .5", [1e-100, -2.5e-101, 1, 0.5]),
        ("1,234.5 12,345 999.5 0", [1234.5, 12345, 999.5, 0]),
        ("1.234,5 12.345 999,5 0", [1234.5, 12345, 999.5, 0]),
        ("1\u202f234,5 12'345 1,234 0", [1234.5, 12345, 1.234, 0]),
        ("1,234 2,345 3,456 0", None),
        ("0,5 1.234 1,5 0", None),
        ("1_000 1 1 1", None),
        ("1.5² 1 1 1", None),
        ("5% 1 1 1", None),
    ],
)
def test_numbers(cells, values):
    text = "x;V\n" + "".join(f"{row};{cell}\n" for row, cell in enumerate(cells.split(" ")))
    if values:
        assert read_table(text).columns[0].values.tolist() == values
    else:
        with pytest.raises(InputError, match=r"line [23]: "):
            read_table(text)


def test_points_are_sorted_and_keep_their_lines():
    header, *rows = CSV.splitlines()
    table = read_table("\n".join(["title", header, rows[3], "", rows[0], rows[2], rows[1]]))
    assert table.text == CSV
    assert table.lines == (5, 7, 6, 3)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        (CSV + "1.50,0,0,0", Code.AMBIGUOUS, "line 6: the distance '1.50' is repeated from line 3"),
        (CSV + CSV.splitlines()[-1], Code.AMBIGUOUS, "line 6: .* repeated from line 5"),
        (CSV + "\n" + body(), Code.AMBIGUOUS, "line 7: .* second block"),
        (CSV + "# x,E0,E1,d01\n5,1,1,1", Code.AMBIGUOUS, "line 6: a second block"),
        (CSV.replace("-106.75", ""), Code.MISSING, "line 3: the column 'V22' has a gap"),
        (CSV.replace("-106.5", "NaN"), Code.MISSING, "line 2: the column 'V22' has a gap"),
        (CSV.replace("1.0,", "#N/A,"), Code.MISSING, "line 2: the column 'x' has a gap"),
        (CSV.replace(",", " ").replace("4.0", "****"), Code.MISSING, "line 5: the column 'x' has a gap"),
        (CSV.replace(",", "\t").replace("-106.75", ""), Code.MISSING, "line 3: the column 'V22' has a gap"),
        (CSV.replace(",", " ").replace("-106.5", ""), Code.MISSING, "line 2: the row has a gap"),
        (CSV + "5.0", Code.MISSING, "line 6: the column 'V11' has a gap"),
        (CSV.replace("2.25", "...,...\n2.25"), Code.MISSING, "line 4: .* gap"),
        (CSV + "5.0 not converged", Code.MALFORMED, "line 6: .* not a number"),
        (CSV.replace("1.0,", "1.O,"), Code.MALFORMED, "line 2: '1.O' .* not a number"),
        (CSV.replace("0.02", "0,02"), Code.MALFORMED, "line 3: the row has 5 values for 4 columns"),
        (CSV.replace("0.02", "1e999"), Code.OUT_OF_RANGE, "line 3: .* too large"),
        ("x,V\n1,2\n2,3\n", Code.MISSING, "line 3: .* too few points"),
        ("x,V11,V22,V12,V21\n" + body(row="{},0.001"), Code.CONFLICT, "line 3: .* must be equal"),
        (under("x,E0,E1,d01,d10"), Code.CONFLICT, "line 2: .* must be opposite"),
        ("x,1,2,3,4\nV,5,6,7,8", Code.MALFORMED, "transpose"),
        ("", Code.MALFORMED, "no rows of numbers"),
        ("x,V\n1,(2)\n2,(3)", Code.MALFORMED, "line 2: .* not a distance with its energies"),
        (CSV.replace("2.25", "a,b,c,d\n2.25"), Code.MALFORMED, "line 4: .* text among the numbers"),
        (CSV + "NaN,NaN,NaN,NaN", Code.MISSING, "line 6: the column 'x' has a gap"),
        ("x V11 V22 V12\n1 2 3 4\n" + body(" "), Code.AMBIGUOUS, "line 2: this may number the columns"),
        ("scan.csv", Code.MALFORMED, "name of a file"),
    ],
)
def test_a_fault_in_the_rows_names_its_line(text, code, words):
    with pytest.raises(InputError, match=words) as caught:
        read_table(text)
    assert (caught.value.field, caught.value.code, caught.value.part) == ("curves", code, ())


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("# a scan\n" + body(), Code.MISSING, "line 2: .* what the 4 columns are"),
        (under("x,V11,dipole"), Code.UNKNOWN, "line 1: the column 'dipole' is not understood"),
        (under("a,b"), Code.UNKNOWN, "the column 'a' is not understood"),
        (under("step,x,V"), Code.UNKNOWN, "the column 'step' is not understood"),
        ("x,V11,V22\n" + body(row="{1},{0}"), Code.UNKNOWN, "column 4 has no name"),
        ("x V11 V22 V12\n" + body(" ", row="{1} {0}"), Code.CONFLICT, "5 columns, but the names count 4"),
        (under("x,V11,V12"), Code.MISSING, "V22 is missing"),
        (under("x,E0,E1,d12"), Code.MISSING, "E2 is missing"),
        (under("x,E0,E1"), Code.MISSING, "no coupling; add a column d01, of zeros"),
        (under("x,E0,E1,E2,NAC"), Code.AMBIGUOUS, "which states"),
        (under("x,E1,E2,V12"), Code.CONFLICT, "forms are mixed"),
        (under("x,V11,v_11"), Code.CONFLICT, "column is repeated"),
        (under("x,R,V"), Code.CONFLICT, "column is repeated"),
        (under("V11,V22"), Code.MISSING, "no column is the distance"),
        (under("x,V65_65"), Code.TOO_LARGE, "65 states"),
        (under("x/Å,V11/eV,V22"), Code.AMBIGUOUS, "'V22' has no unit"),
        (under("x/Å,V"), Code.AMBIGUOUS, "'V' has no unit"),
        (under("x,V/eV"), Code.AMBIGUOUS, "'x' has no unit"),
        (under("x/Å,E0/eV,E1/eV,d01"), Code.AMBIGUOUS, "per bohr"),
        (under("x (deg),V (eV)"), Code.UNKNOWN, "'deg' .* not a known unit of length"),
        (under("x (eV),V (eV)"), Code.CONFLICT, "'eV' .* not a known unit of length"),
        ("x,V11,V22,V12\nmm,J,J,J\n" + body(), Code.UNKNOWN, "'mm'"),
        ("# energies in a.u.\n" + CSV, Code.AMBIGUOUS, "line 1: .* no unit of length is stated"),
        ("# in Å, from hartree to eV\n" + CSV, Code.AMBIGUOUS, "line 1: .* both 'hartree' and 'eV'"),
        ("# x V11 V22 V12\n# mm J J J\n" + body(" "), Code.UNKNOWN, "'mm'"),
        ("# energies in joules\n" + CSV, Code.AMBIGUOUS, "line 1: this speaks of 'joules'"),
        ("# x V11 V22 V12\nR one two both\n" + body(" "), Code.UNKNOWN, "line 2: the column 'one'"),
        ("# from 1 to 4 Å\n" + CSV, Code.AMBIGUOUS, "line 1: this speaks of 'Å'"),
    ],
)
def test_a_fault_in_the_header_points_to_columns(text, code, words):
    with pytest.raises(InputError, match=words) as caught:
        read_table(text)
    assert (caught.value.field, caught.value.code, caught.value.part) == ("curves", code, ("columns",))


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        (body(" "), "R (Å), V11 (eV), V22 (eV), V12 (eV)"),
        (body(row="{},not converged"), "R/Å V11/eV V22/eV V12/eV -"),
        (body(row="7.5,{}"), [None, "R (Å)", "V(1,1) (eV)", "V22 (eV)", "V12 (eV)"]),
        ("bond (Å),ionic (eV),covalent (eV),mixing (eV)\n" + body(), "x,V11,V22,V12"),
        ("poten 1\ntype grid\nunits eV angstroms\nvalues\n" + body(" ") + "end", "x;V11;V22;V12"),
    ],
)
def test_columns_say_what_the_columns_are(text, columns):
    assert read_table(text, columns).text == IN_EV


@pytest.mark.parametrize("columns", ["x,V11", "x,V11,V22,what", 4, [1, 2, 3, 4]])
def test_a_fault_in_columns_is_theirs(columns):
    with pytest.raises(InputError) as caught:
        read_table(body(), columns)
    assert caught.value.field == "columns"


def test_the_column_numbers_of_pandas_are_no_point():
    with pytest.raises(InputError, match="line 1: this may number the columns"):
        read_table("0,1,2,3\n" + body(), "x,V11,V22,V12")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac_roman", "cp850"])
def test_encodings(encoding):
    text = "# Müller's scan\r\nR (Å),V11 (eV),V22 (eV),V12 (eV)\r\n" + body()
    assert read_table(table_text(text.encode(encoding))).text == IN_EV


@pytest.mark.parametrize("data", [b"PK\x03\x04sheet", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"])
def test_files_that_are_not_text(data):
    with pytest.raises(InputError, match="save the table as CSV"):
        table_text(data)


@pytest.mark.parametrize(
    "text",
    [
        '{\n"x0": [\n1, 2,\n3, 4]}',
        '# saved\nmodel = "tully1"\nx0 = [1, 2, 3, 4, 5]',
        f'mass = 1\ncurves = """\n{CSV}"""',
        "2\nhydrogen\nH 0 0 0\nH 0 0 0.74",
        "Some words, 1 or 2 of them.",
        "",
    ],
)
def test_other_files_do_not_look_like_tables(text):
    assert not looks_like_table(text)


def test_the_limits():
    rows = [f"{row},1\n" for row in range(10_001)]
    assert len(read_table("x,V\n" + "".join(rows[1:])).x) == 10_000
    too_large = {
        "10000 points": "x,V\n" + "".join(rows),
        "lines": "\n" * 60_000,
        "columns": "1," * 5000,
        "values": ("1," * 1000 + "\n") * 600,
        "characters on line 1": "1" * 300_000,
        "titles and comments": ("# " + "word " * 200 + "\n") * 600 + CSV,
        "MB": " " * (MAX_BYTES + 1),
    }
    for words, text in too_large.items():
        with pytest.raises(InputError, match=words) as caught:
            read_table(text)
        assert caught.value.code is Code.TOO_LARGE
