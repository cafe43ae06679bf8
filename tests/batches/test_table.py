import codecs
import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from texstudio import InputError
from texstudio.batches.table import parse_table

PLAIN = 'name,message\nfirst,Café à 3 €\n007,"a, b; ""c""\nd"\nsum,=1+1\n'
ROWS = [("first", "Café à 3 €"), ("007", 'a, b; "c"\nd'), ("sum", "=1+1")]


def rows(data, encoding=None):
    return [(row.name, row.message) for row in parse_table(data, encoding).rows]


def rewritten(delimiter, **options):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter, **options).writerows(csv.reader(io.StringIO(PLAIN)))
    return text.getvalue()


SAVED = {
    "mark": codecs.BOM_UTF8 + PLAIN.encode(),
    "unicode text": rewritten("\t").encode("utf-16"),
    "unmarked utf-16": PLAIN.encode("utf-16-le"),
    "code page": PLAIN.encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "semicolons": rewritten(";").encode(),
    "sep line": b"sep=;\r\n" + rewritten(";", quoting=csv.QUOTE_ALL).encode(),
    "title": b"Spring labels,\n,\n" + PLAIN.encode() + b",\n\n",
    "title like a heading": b"Message,\n" + PLAIN.encode(),
    "wrapped heading": PLAIN.replace("message", 'message,"Notes\n(optional)"').encode(),
    "headings": PLAIN.replace("name,message", "NAME ,Message ").encode(),
    "spaces": PLAIN.replace("e,m", "e, m").replace("t,", "t, ").replace("7,", "7, ").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_rows(way):
    assert rows(SAVED[way]) == ROWS


def test_a_guessed_code_page_is_reported_and_another_must_be_named():
    assert "Windows-1252, which gives 'Café'" in parse_table(PLAIN.encode("cp1252")).notes[0]
    for text, encoding in (("Привет", "cp1251"), ("Wrocław", "cp1250"), ("東京都", "cp932")):
        data = f"message\n{text}".encode(encoding)
        with pytest.raises(InputError, match=r"Line 2 .* name its encoding"):
            parse_table(data)
        assert rows(data, encoding) == [("0001", text)]


def test_a_byte_order_mark_overrules_a_named_encoding():
    assert rows(SAVED["mark"], "cp1252") == ROWS


def test_a_name_keeps_its_vowel_signs():
    assert parse_table("name,message\nकिताब,m".encode()).rows[0].file == "किताब.png"


def test_a_single_column_keeps_its_commas_and_semicolons():
    assert rows(b'message\n3,5 kg; net\n"a, b"\n') == [("0001", "3,5 kg; net"), ("0002", "a, b")]


def test_spaces_around_a_message_are_kept_and_reported():
    table = parse_table(b"name,message\n a , b \n")
    assert (table.rows[0].name, table.rows[0].message) == ("a", " b ")
    assert "line 2 begins or ends with a space" in table.notes[0]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (b"", "no column headed"),
        (b"text\nhello", "no column headed"),
        (b"message\n\n", "no rows"),
        (b"message,Message\na,b", "two columns"),
        (b"name,message\na,b\nc,d, e", "Line 3 has more cells"),
        (b"name,message,,\na,b, c,", "Line 2 has more cells"),
        (b'name,message\na,"b\nc,d', "quotes on line 2"),
        (b"PK\x03\x04", "workbook"),
        (b"message\n" + b"a\n" * 100_001, "over 100,000 rows"),
    ],
    ids=range(9),
)
def test_what_cannot_be_understood_is_refused_with_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        parse_table(data)


NAMES = st.sampled_from(["a", "A", "a 2", "a.png", "../a", "/a", "C:\\a", "..", "", "0001", "nul"])


@given(st.lists(NAMES | st.text(max_size=300), min_size=1))
def test_files_are_distinct_and_bare(names):
    text = io.StringIO()
    csv.writer(text).writerows([("name", "message"), *((name, "m") for name in names)])
    files = [row.file for row in parse_table(text.getvalue().encode()).rows]
    assert len({file.casefold() for file in files}) == len(names)
    assert not any(set(file[:-4]) & set("/\\.:\0") or len(file.encode()) > 255 for file in files)
