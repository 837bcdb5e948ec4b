"""The study of chloride on mercury."""


def test_the_study_warns_that_chloride_is_unstable(cli):
    assert {flag["code"] for flag in cli("run chloride_on_mercury --json").json["warnings"]} == {
        "not-measured",
        "unstable",
    }
