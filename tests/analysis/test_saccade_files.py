import io

import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook

from wmnest.analysis.saccades import TableError, read_saccades

TIDY = """monkey,nb_stim,note,task,s1_deg,s2_deg,latency_ms,x_dva,y_dva
Ada,0,é,first,0,45,200.5,10.5,-10.5
Ada,0,,second,,180,-40.0,-12.0,5.0
Ada,1,,second,180,90,,,
"""
EXPECTED = pd.DataFrame(
    {
        "subject": "ADA",
        "condition": ["off", "off", "on"],
        "task": ["first", "second", "second"],
        "cue_deg": [0.0, 180, 90],
        "distractor_deg": [45, np.nan, 180],
        "response_deg": [315, np.degrees(np.arctan2(5, -12)), np.nan],
        "miss_dva": [np.hypot(1.5, 10.5), 5, np.nan],
        "valid": [True, False, False],
    }
)
HEADER = ["class", "latency", "endpointX", "endpointY"]
AUTHORS = {
    "Notes": [["One class per pair of stimuli"]],
    "Inf_AdaNoStim": [HEADER, [3, 200.5, 10.5, -10.5], [], [20, -40, "-12,0", 5]],
    "Inf_AdaStim": [["Title"], [None, *HEADER], [None, "17", 0, 0, 0]],
}


def workbook(sheets):
    book, content = Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


SAME = {
    "plain": TIDY,
    "byte-order mark": TIDY.encode("utf-8-sig"),
    "code page": TIDY.encode("cp1252"),
    "Excel's Unicode text": TIDY.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": TIDY.encode("utf-16-be"),
    "old Mac lines": TIDY.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + TIDY.replace(",", ";").replace(".", ","),
    "capitals": TIDY.upper().replace("ADA", " ada", 1),
    "words": TIDY.replace("latency_ms", "Latency (ms)").replace("Ada,1", "Ada,On"),
    "title and empty rows": "Saccades, by monkey\n\n" + TIDY.replace("\n", "\n,,,\n \n"),
    "typography": TIDY.replace("-", "−").replace(",,,", ",NA,n/a,NaN"),
    "tidy workbook": workbook({"Data": [line.split(",") for line in TIDY.splitlines()]}),
    "authors' workbook": workbook(AUTHORS),
}
REFUSED = {
    "is empty": "",
    "no table of saccades": "a,b\n1,2\n",
    "no column latency_ms": TIDY.replace("latency_ms", "delay"),
    "more than one column task": TIDY.replace("note", "Task"),
    "header but no trials": TIDY.splitlines()[0],
    "row 2: latency_ms is 'about 200.5'": TIDY.replace("200.5", "about 200.5"),
    "row 2: 12 fields under 9": TIDY.replace(".", ","),
    "row 2: latency_ms is '1,200'": TIDY.replace("200.5", '"1,200"'),
    "row 2: monkey is in an unknown encoding": TIDY.replace("Ada", "Zoé").encode("cp1252"),
    "row 2: a quote is opened": TIDY.replace("é", '"'),
    "row 3: only one of x_dva and y_dva": TIDY.replace("-12.0", ""),
    "row 3: the stimulus to remember": TIDY.replace("second,,180", "first,,180"),
    "row 4: nb_stim is '2'": TIDY.replace("Ada,1", "Ada,2"),
    "row 4: only 6 fields": TIDY[:-5],
    "damaged or not an Excel workbook": workbook(AUTHORS)[:900],
    "old or encrypted workbook": b"\xd0\xcf\x11\xe0 and so on",
    "name must give the monkey": workbook({"Data": AUTHORS["Inf_AdaNoStim"]}),
    "'Inf_BoStim' of .* no column class": workbook(AUTHORS | {"Inf_BoStim": [[3, 200, 1, 1]]}),
    "row 2: class is '21'": workbook({"Inf_AdaStim": [HEADER, [21, 200, 1, 1]]}),
}


def read(tmp_path, content):
    path = tmp_path / "table"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_saccades(path)


@pytest.mark.parametrize("form", SAME)
def test_every_ordinary_form_gives_the_same_table(tmp_path, form):
    pd.testing.assert_frame_equal(read(tmp_path, SAME[form]), EXPECTED)


@pytest.mark.parametrize("message", REFUSED)
def test_a_doubtful_table_is_refused_with_its_cause(tmp_path, message):
    with pytest.raises(TableError, match=message):
        read(tmp_path, REFUSED[message])


def test_angles_alone_give_responses_but_no_distance_from_the_target(tmp_path):
    table = read(tmp_path, TIDY.replace("x_dva,y_dva", "response_deg,unused"))
    assert table.response_deg.tolist() == pytest.approx([10.5, 348, np.nan], nan_ok=True)
    assert table.miss_dva.isna().all()
