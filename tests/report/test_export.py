"""The tables for a spreadsheet or a paper."""

import csv
import io

import lmfit
import numpy as np

import fitkit

X = np.geomspace(0.05, 30, 20)
NOISE = np.random.default_rng(4).normal(size=20)


def test_tables(cli, argon):
    argon.save("made")
    rows = {row["name"]: row for row in csv.DictReader(io.StringIO(cli("export made").out))}
    assert float(rows["sigma"]["median"]) == argon.parameters["sigma"].median
    quote = argon.parameters["sigma"].quote
    assert list(rows["sigma"].values())[2:6] == [quote.text, *map(repr, (quote.uncertainty, *quote.interval95))]
    assert "| epsilon\\_k | 119.8 ± 2.8 | 114.2 to 125.6 | K | 119.76 ± 0.48 |" in argon.table("markdown")
    latex = cli("export made --format latex").out
    assert r"epsilon\_k & 119.8 $\pm$ 2.8 &" in latex
    assert latex.isascii()
    assert "csv, markdown, latex" in cli("export made --format word").err


def test_users_text_stays_text_in_a_table():
    result = fitkit.fit(lmfit.Model(lambda x, a: a * x), {"x": X, "y": 1e-7 * (X + NOISE)}, mcmc=False)
    result._record.summary.parameters[r"=1|\input{x}$<b>"] = result.parameters["a"]
    assert r"=1|\textbackslash{}input\{x\}\$$<$b$>$" in result.table("latex")
    assert r"$\times10^{-" in result.table("latex")
    assert r"=1\|\\input{x}\$\<b\>" in result.table("markdown")
    assert "'=1|" in result.table("csv")
