import msgspec
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fitkit.cli.vocabulary import as_flag
from fitkit.mentions import Mention, in_python, mention, worded
from fitkit.schema.notice import Notice, verdict_on


@pytest.mark.parametrize(
    ("parts", "python", "terminal"),
    [
        (("ranges", "molality", ":0.05"), 'ranges={"molality": ":0.05"}', "--range molality=:0.05"),
        (("settings", "sigma", 3.4), "sigma=3.4", "--set sigma=3.4"),
        (("mcmc", "", False), "mcmc=False", "--no-mcmc"),
        (("max_steps", "", 10), "max_steps=10", "--max-steps 10"),
        (("where", "sample", "A (dry)"), 'where={"sample": "A (dry)"}', "--where 'sample=A (dry)'"),
    ],
)
def test_each_front_end_words_an_argument_in_its_own_terms(parts, python, terminal):
    notice = Notice.of("misfit", "It misses.", f"Give {mention(*parts)}.")
    assert (notice.message, notice.field) == (f"It misses. Give {python}.", parts[0])
    saved = msgspec.json.decode(msgspec.json.encode(notice.worded(as_flag)), type=Notice)
    assert saved.cure == f"Give {terminal}."
    assert saved.worded(in_python) == notice


@given(st.text(), st.text())
def test_any_text_survives_a_mention(name, value):
    assert worded(mention("where", name, value), repr) == repr(Mention("where", name, value))


@pytest.mark.parametrize(
    ("codes", "verdict"), [([], "sound"), (["misfit"], "caution"), (["misfit", "not-identified"], "do-not-quote")]
)
def test_the_verdict(codes, verdict):
    assert verdict_on(Notice(code, "") for code in codes) == verdict
