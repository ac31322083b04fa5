import pytest

from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.points import decode_points, read_points

pytestmark = pytest.mark.filterwarnings("error")

POINTS = [[1.5, -2.0], [1234.25, 4.0], [0.0, 6.5]]
PLAIN = "1.5,-2\n1234.25,4\n0,6.5\n"
SPACED = PLAIN.replace(",", " ")
EUROPEAN = "1,5;-2\n1234,25;4\n0;6,5\n"


def read(text, decimal=None):
    return decode_points(text if isinstance(text, bytes) else text.encode(), "p.csv", decimal).tolist()


FORMS = {
    "commas": PLAIN,
    "commas and spaces": PLAIN.replace(",", ", "),
    "spaces around commas": "y,x\n-2 , 1.5\n4 , 1234.25\n6.5 , 0",
    "spaces": "   1.5   -2\n1234.25 4  \n0 6.5",
    "tabs": PLAIN.replace(",", "\t"),
    "tabs that align": "x\t\ty\n1.5\t\t-2\n1234.25\t4\n0\t\t6.5",
    "tabs and spaces": "1.5\t-2\n1234.25 4\n0\t6.5",
    "decimal commas": EUROPEAN,
    "decimal commas and spaces": EUROPEAN.replace(";", " "),
    "decimal commas and tabs": EUROPEAN.replace(";", "\t"),
    "quoted decimal commas": '"x","y"\n"1,5","-2"\n"1234,25","4"\n"0","6,5"',
    "thousands by commas": PLAIN.replace("1234.25", '"1,234.25"'),
    "thousands by points": EUROPEAN.replace("1234", "1.234"),
    "thousands by narrow spaces": EUROPEAN.replace("1234", "1\u202f234"),
    "thousands by hard spaces among spaces": SPACED.replace("1234", "1\u00a0234"),
    "exponents": "+15e-1 -2.\n1.23425D+03 4\n0 .65E1",
    "typographic signs": PLAIN.replace("-", "\u2212").replace(",", "\u00a0,\u200b"),
    "trailing separators": PLAIN.replace("\n", ",,\r\n"),
    "empty rows": "\n;\n" + EUROPEAN.replace("\n", "\n;;\n \n"),
    "declared separator": "sep=:\n" + PLAIN.replace(",", ":"),
    "comments": "# 7,8\n1.5,-2 # first\n// 9,9\n1234.25,4\n% no\n0,6.5",
    "header as a comment": "# y x\n-2 1.5\n4 1234.25\n6.5 0",
    "number sign as a name": "#,y,x\n7,-2,1.5\n8,4,1234.25\n9,6.5,0",
    "title": "Bore 12, second run\n2024-03-01\n\n" + PLAIN,
    "title with numbers": "Part 12 run 3\n" + SPACED,
    "title that names the axes": "x and y of the rim\ny x\n-2 1.5\n4 1234.25\n6.5 0",
    "settings above the header": "Probe;2;3\nCount;3\nX;Y\n" + EUROPEAN,
    "other names": "width,height\n" + PLAIN,
    "among others": 'id,Y [mm],note,X (mm),x_err\n7,-2,"a,\nb",1.5,9\n8,4,,1234.25,9\n9,6.5,c,0,9',
    "longer names": "t;PosY;pos_x\n5;-2;1,5\n5;4;1234,25\n5;6,5;0",
    "units among spaces": "n y (mm) x (mm)\n7 -2 1.5\n8 4 1234.25\n9 6.5 0",
    "names of several words": "Point name y x\nA -2 1.5\nB 4 1234.25\nC 6.5 0",
    "a row of units": "x,y\nmm,mm\n" + PLAIN,
    "labels": "P1,1.5,-2\nP2,1234.25,4\nP3,0,6.5",
    "pandas": ",0,1\n0,1.5,-2\n1,1234.25,4\n2,0,6.5",
    "R": '"x" "y"\n"1" 1.5 -2\n"2" 1234.25 4\n"3" 0 6.5',
    "named index": "No.,u,v\n10,1.5,-2\n20,1234.25,4\n30,0,6.5",
    "Markdown": f"```csv\n{PLAIN}```",
    "pairs": "(1.5, -2)\n(1234.25, 4)\n(0, 6.5)",
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_points(form):
    assert read(FORMS[form]) == POINTS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252", "mac-roman"])
def test_the_encoding_of_a_title_does_not_matter(encoding):
    assert read(f"Größe\nx (µm);y (µm)\n{EUROPEAN}".encode(encoding)) == POINTS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "no points"),
        ("x,y\n", "no points"),
        ("1\n2\n3", "no line holds two numbers"),
        ("x,y\n1,2\n\n3,abc\n5,6", "line 4: y is 'abc', which is not a number"),
        ("1,abc\n" + PLAIN, "line 1: y is 'abc'"),
        ("1.O,2.O\n" + PLAIN, "line 1: x is '1.O'"),
        ("nan,nan\n" + PLAIN, "line 1: x is 'nan'"),
        ("7\n" + PLAIN, "line 1: y is missing"),
        ("7;8\n" + PLAIN, "line 1: x is '7;8'"),
        (PLAIN + "#DIV/0!,3", "line 4: x is '#DIV/0!'"),
        (PLAIN + "1e999,3", "line 4: x is '1e999', which is too large"),
        (PLAIN + "1_0,3", "line 4: x is '1_0'"),
        (PLAIN + "1,5,3", "line 4 has 3 cells where the others have 2"),
        ("n\tx\ty\n1\t2\t3\n2\t\t4\n3\t5\t6", "line 3: x is missing"),
        ("x y z\n1 2 3\n2 4\n3 5 6", "line 3 has 2 cells"),
        ('x,y,note\n1,2,"a\n3,4,b\n5,6,c', "line 2: a quotation mark is not closed"),
        ("5,2,3\n4,5,6", "3 columns hold numbers and no header"),
        ("x,y\n1,5,2,5\n3,5,4,5", "2 names but the rows have 4 cells; if commas mark decimals"),
        ("x1,y1,x2,y2\n1,2,3,4", "'x1' and 'x2' could each be x"),
        ("1,5;2\n3.5;4", "line 2: x is '3.5', but on line 1: x is '1,5'; decimal points and decimal commas are mixed"),
        ("1,5;2\n3.456;4", "are mixed"),
        ("987\t1,234\n5\t6", "line 1: y is '1,234', where ',' may mark decimals or thousands; give --decimal"),
        (b"1,2\n\x963,4\n5,6", "line 2: x is .*save the file as UTF-8"),
        (b"1,2,a\n3,4,b\0\n5,6,cd", "line 2 holds a NUL byte"),
        ("point,x (mm)\n1,5.5\n2,6.5", "line 1: the header names x but no y"),
        (b"PK\x03\x04\0\0", "save the sheet as CSV"),
    ],
)
def test_what_cannot_be_read_is_named(text, cause):
    with pytest.raises(InputError, match=f"^p.csv: .*{cause}"):
        read(text)


@pytest.mark.parametrize(("decimal", "y"), [("point", 1234), ("comma", 1.234)])
def test_a_stated_decimal_mark_settles_the_doubt(decimal, y):
    assert read("987\t1,234", decimal) == [[987, y]]


@pytest.mark.parametrize(
    ("text", "notice", "points"),
    [
        ("1 1.5 -2\n2 1234.25 4\n3 0 6.5", "column 1 counts the rows", POINTS),
        ("x (mm),y (in)\n" + PLAIN, "x is in mm and y in in", POINTS),
        ("n,x,y\na,1,2\nb,3,4\nTotal,4,6", "line 4: 'Total' is taken as a summary", [[1, 2], [3, 4]]),
        ("y,time\n1,2\n3,4", "'time' is taken as x", [[2, 1], [4, 3]]),
        ("1,234\t5,678", "read as decimals", [[1.234, 5.678]]),
    ],
)
def test_a_likely_reading_is_announced(text, notice, points):
    with pytest.warns(VectorizeWarning, match=notice):
        assert read(text) == points


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: no such file"):
        read_points(tmp_path / "absent.csv")
