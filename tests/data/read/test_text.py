"""Encodings and padding. All numbers are made up."""

import pytest
from helpers import codes, refused

import fitkit
from fitkit.data.document import Document

PLAIN = "p (kPa),q (mmol/g),sample\n5,0.25,a\n10,0.5,a\n"


@pytest.mark.parametrize(
    ("encoding", "headers", "label", "sure"),
    [
        ("gbk", "压力 (kPa),吸附量 (mmol/g),样品", "活性炭", True),
        ("gbk", "p (kPa),q (mmol·g-1),sample", "分子筛", False),
        ("gbk", "p (kPa),q,sample", "γ-Al2O3", True),
        ("shift_jis", "圧力 (kPa),吸着量 (mmol/g),試料", "活性炭", True),
        ("shift_jis", "p (kPa),q,sample", "ゼオライト", False),
        ("shift_jis", "p (kPa),q,sample", "ｻﾝﾌﾟﾙ1", True),
        ("euc_jp", "圧力 (kPa),吸着量,試料", "シリカ", True),
        ("big5", "壓力 (kPa),吸附量,樣品", "沸石", True),
        ("cp949", "압력 (kPa),흡착량,시료", "활성탄", True),
        ("cp1252", "Presión (kPa),q,muestra", "carbón", True),
        ("cp1252", "p (kPa),q,sample", "año", False),
        ("latin-1", "p (kPa),q (cm³/g),Größe", "Müller", False),
        ("mac_roman", "Pression (kPa),Quantité adsorbée,échantillon", "zéolithe", True),
        ("utf-16-le", "压力 (kPa),吸附量,样品", "活性炭", True),
        ("utf-16-be", "压力 (kPa),吸附量,样品", "活性炭", True),
    ],
)
def test_headers_and_labels_are_found_in_any_code_page(encoding, headers, label, sure):
    text = f"{headers}\r\n5,0.25,{label}\r\n10,0.5,{label}\r\n20,0.75,other\r\n"
    data = fitkit.load(Document("file", text.encode(encoding)), where={headers.split(",")[2]: label})
    assert (data.values("pressure", "kPa").tolist(), data["loading"].tolist()) == ([5, 10], [0.25, 0.5])
    assert codes(data) == (set() if sure else {"assumed-encoding"})


def test_a_label_far_down_decides_the_code_page():
    text = PLAIN + "20,0.75,a\n" * 3000 + "30,1,活性炭\n"
    assert fitkit.load(Document("file", text.encode("gbk")), where={"sample": "活性炭"})["loading"].tolist() == [1]


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.encode().ljust(4096, b"\0"),
        PLAIN.encode() + b"\x1a" + bytes(200_000),
        bytes(512) + PLAIN.encode(),
        PLAIN.replace("\n", "\0\0\0\r\n").encode(),
        PLAIN.replace("\n", "\n\0").encode(),
        PLAIN.replace(",", "\0" * 12 + ",").encode(),
        PLAIN.encode("utf-16") + bytes(101),
        PLAIN.encode("utf-16-be") + bytes(1000),
    ],
    ids=range(8),
)
def test_padding_is_passed_over(content):
    data = fitkit.load(Document("file", content), where={"sample": "a"})
    assert (data.values("pressure", "kPa").tolist(), data["loading"].tolist()) == ([5, 10], [0.25, 0.5])


def test_a_hole_in_a_file_does_not_join_two_numbers():
    with refused("bad-cell", "data", "line 3"):
        fitkit.load(Document("file", PLAIN.replace("0.5", "0.5\0\0\0\0\x0075").encode()))["loading"]


def test_a_binary_file_is_refused():
    with refused("unreadable-file", "data", "not a text file"):
        fitkit.load(Document("file", bytes(range(256))))
