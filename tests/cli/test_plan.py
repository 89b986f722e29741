import pytest

from tests.support import EXAMPLES, WORKED, refusal, run, run_json

PLAN = "plan --hole-diameter 100 --E 30GPa --nu 0.2 --noise 2um"


def test_a_plan_foretells_the_error_bars():
    (case,) = run_json(PLAN, "--layout C --k 1.5 --depth 150 --steps 5 --degree 1")["cases"]
    found = run_json(
        "invert", EXAMPLES / "incremental-linear.csv", WORKED, "--degree 1 --noise 2um"
    )
    deepest = {name: found["profile"][-1]["sd"][name] for name in case["sd"]}
    assert case["sd"] == pytest.approx(deepest, rel=1e-3)  # the table's error is not planned for
    assert case["resolved_depth"] == found["resolved_depth"]


def test_the_best_comes_first():
    cases = run_json(PLAN, "--layout A,C --circle-diameter 130,200 --depth 15,60")["cases"]
    names = [(case["layout"], case["k"], case["depth"]) for case in cases]
    assert (len(names), names[0], names[-1]) == (8, ("C", 1.3, 60), ("A", 2, 15))
    # A's gauges are half of C's.
    by_name = dict(zip(names, cases, strict=True))
    assert by_name["A", 2, 60]["sd"]["sxx"] == pytest.approx(2 * by_name["C", 2, 60]["sd"]["sxx"])


def test_what_cannot_work_is_listed_with_its_reason():
    found = run_json(PLAN, "--gradient --k 1.5 --hole through --thickness 80")
    assert {case["layout"] for case in found["cases"]} == set("LMPQR")
    assert [case["layout"] for case in found["refused"]] == list("ABCDEFGH")
    assert "Left out: k 5 is outside" in run(PLAN, "--layout C --k 1.5,5 --no-calibrate").stdout
    assert "cannot determine kx, ky" in refusal(PLAN, "--layout C --gradient")
    assert "needs readings at 3 depths" in refusal(PLAN, "--layout C --degree 2 --steps 2")


def test_a_plan_does_not_warn_of_readings_that_it_was_never_given():
    options = "plan --hole-diameter 100 --nu 0.2 --noise 2um --layout C --k 1.5 --depth 40"
    assert run_json(options, "--E 30GPa")["warnings"] == []
    assert "--E" in run_json(options, "--E 30")["warnings"][0]
