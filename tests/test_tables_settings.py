"""paper_tables.py --set NAME=VALUE."""

import csv
import io
import json

import pytest

import paper_tables
from common import tables
from scga import Parameters, scga
from testfunctions import PROBLEMS


def first_row(capsys, arguments):
    report = json.loads(tables(capsys, f"{arguments} --trials 1 --format json"))
    (table,) = report["tables"].values()
    return table["rows"][0]


@pytest.mark.parametrize(
    "arguments, mu, size, more",
    [
        ("--table 1 --set p_m=1 --set duplicate_parents=True", 2, 2, {"duplicate_parents": True}),
        ("--table 1 --set p_m=0 --set p_m=1 --set mu=3", 3, 2, {}),  # The last one holds.
        ("--table 1 --set p_m=1 --set population_size=None", 2, 6, {}),
        ("--table bare --set p_m=1 --set population_size=4e0", 2, 4, {}),
        ("--table wide --set p_m=1", 2, 2, {"neighbourhood": 0.4}),
        ("--table wide --set p_m=1 --set neighbourhood=0.1", 2, 2, {"neighbourhood": 0.1}),
    ],
)
def test_a_row_is_the_run_with_those_settings(capsys, arguments, mu, size, more):
    row, problem = first_row(capsys, f"{arguments} --functions DJ"), PROBLEMS["DJ"]
    p = Parameters(mu=mu, population_size=size, p_m=1, **more)
    result = scga(problem.func, problem.region, seed=0, parameters=p)
    assert (row["mu"], row["M"], row["evals"], row["error"]) == (mu, size, result.nfev, result.fun)


def rows_of(capsys, arguments):
    return list(csv.DictReader(io.StringIO(tables(capsys, f"{arguments} --trials 1 --format csv"))))


def test_every_row_of_every_table_gets_the_settings():
    for table in paper_tables._TABLES.values():
        changed = paper_tables._with_settings(table, {"p_c": 0.7})
        for (old, _), (new, _) in zip(table.plan, changed.plan):
            assert (type(new), new.name, new.region) == (type(old), old.name, old.region)
            assert vars(new.parameters) == {**vars(old.parameters), "p_c": 0.7}


@pytest.mark.parametrize(
    "table, setting, label",
    [
        ("parts", "p_m=0.5", "no mutation"),
        ("parts", "max_generations=3", "no GA loop"),
        ("readings", "neighbourhood=0.4", "neighbourhood 0.02"),
        ("readings", "mu=5", "other mu"),
        ("readings", "population_size=3", "best knots only"),
    ],
)
def test_the_parameter_that_a_row_is_named_for_wins(capsys, table, setting, label):
    def costs(more):
        rows = rows_of(capsys, f"--table {table} --functions SH {more}")
        column, cost = ("variant", "per_success") if table == "parts" else ("reading", "evals")
        named = [row[cost] for row in rows if row[column] == label]
        return named, [row[cost] for row in rows if row[column] != label]

    (named, others), (named_after, others_after) = costs(""), costs(f"--set {setting}")
    assert any(named) and named_after == named and others_after != others


@pytest.mark.parametrize("label", ["duplicate parents", "plainest"])
def test_duplicate_parents_stay_in_their_rows_and_plainest_follows_mu(capsys, label):
    settings = "--set duplicate_parents=False --set mu=3"
    rows = rows_of(capsys, f"--table readings --functions Z2,DJ {settings}")
    for row in (row for row in rows if row["reading"] == label):
        problem = PROBLEMS[row["function"]]
        p = Parameters(mu=3, population_size=3 ** len(problem.region), duplicate_parents=True)
        result = scga(problem.func, problem.region, seed=0, parameters=p)
        assert (int(row["M"]), float(row["evals"])) == (p.population_size, result.nfev)
    assert [row["reading"] for row in rows].count(label) == 1 + (label == "plainest")


@pytest.mark.parametrize("more, shown", [("", "0.4"), ("--set neighbourhood=0.002", "0.002")])
def test_the_wide_title_gives_the_neighbourhood_that_was_run(capsys, more, shown):
    assert f"neighbourhood of {shown}," in tables(
        capsys, f"--table wide --functions RC --trials 1 {more}"
    )


def test_knots_stay_on_the_boundary_when_mu_is_set(capsys):
    arguments = "--table readings --functions Z2 --set mu=4 --set neighbourhood=0 --trials 1"
    rows = csv.DictReader(io.StringIO(tables(capsys, f"{arguments} --format csv")))
    (row,) = (row for row in rows if row["reading"] == "knots on the boundary")
    p = Parameters(mu=4, neighbourhood=0, edge=0.1 / (5 / 3))  # Knots at -5, 0, 5 and 10.
    assert (
        float(row["evals"]) == scga(PROBLEMS["Z2"].func, [(-10, 15)] * 2, seed=0, parameters=p).nfev
    )


# ---- A saved table shows its settings ----

TWO_TABLES = "--table 1 --table 3 --functions RC,F1 --trials 2"
SETTINGS = "--set p_m=0.5 --set original_kelley=True"


@pytest.mark.parametrize("style", ["text", "markdown"])
def test_each_title_and_the_legend_show_the_settings(capsys, style):
    text = " ".join(tables(capsys, f"{TWO_TABLES} {SETTINGS} --format {style}").split())
    assert text.count(f"changed by {SETTINGS}") == 3
    assert "--set" not in tables(capsys, f"{TWO_TABLES} --format {style}")


def test_json_has_a_key_for_the_settings_only_if_there_are_any(capsys):
    report = json.loads(tables(capsys, f"{TWO_TABLES} {SETTINGS} --format json"))
    assert report["settings"] == {"p_m": 0.5, "original_kelley": True}
    assert all(SETTINGS in table["title"] for table in report["tables"].values())
    plain = json.loads(tables(capsys, f"{TWO_TABLES} --format json"))
    assert list(plain) == ["version", "seed", "trials", "legend", "tables"]


def test_json_can_hold_any_value_that_is_accepted(capsys):
    report = json.loads(tables(capsys, f"{TWO_TABLES} --set duplicate_parents=0j --format json"))
    assert report["settings"]["duplicate_parents"] is False


def test_csv_gains_a_column(capsys):
    plain, changed = (rows_of(capsys, f"{TWO_TABLES} {more}") for more in ("", SETTINGS))
    assert set(changed[0]) == {*plain[0], "settings"}
    assert [row["settings"] for row in changed] == [SETTINGS] * 2


# ---- Bad settings ----


@pytest.mark.parametrize(
    "setting, words",
    [
        ("neighborhood=0.4", "unknown name 'neighborhood'; choose from mu,"),
        ("mu", "'mu' is not NAME=VALUE"),
        ("mu=", "cannot read the value in 'mu='"),
        ("original_kelley=true", "cannot read the value in 'original_kelley=true'"),
        ("mu=2.5", "mu must be a whole number"),
        ("mu=None", "mu must be a whole number"),
        ("p_m=0,5", "p_m must be one real number"),
        ("epsilon=1e999", "epsilon must be"),
        ("mu=9", "cannot take --set mu=9: mu = 9 gives 531441 knots"),
        ("population_size=5", "RC, with n = 2, cannot take --set population_size=5"),
    ],
)
def test_a_bad_setting_is_refused_before_any_trial(capsys, monkeypatch, setting, words):
    monkeypatch.setattr(paper_tables, "_run", lambda *_: pytest.fail("a trial was run"))
    with pytest.raises(SystemExit, match="2"):
        paper_tables.main(["--table", "1", "--set", setting])
    out, err = capsys.readouterr()
    assert out == "" and words in err.splitlines()[-1]


def test_a_value_is_checked_as_a_row_with_another_grid_will_use_it(capsys, monkeypatch):
    monkeypatch.setattr(paper_tables, "_run", lambda *_: pytest.fail("a trial was run"))
    with pytest.raises(SystemExit, match="2"):  # Such a row divides the edge, which then becomes 0.
        paper_tables.main("--table readings --set edge=5e-324".split())
    assert "cannot take --set edge=5e-324" in capsys.readouterr().err


def test_a_value_is_held_only_against_the_chosen_rows(capsys):
    assert first_row(capsys, "--table 1 --functions RC --set mu=9")["M"] == 81
    with pytest.raises(SystemExit, match="2"):
        paper_tables.main("--table 1 --functions RC,R10 --set mu=9".split())
    assert "R10, with n = 10, cannot take --set mu=9" in capsys.readouterr().err


@pytest.mark.parametrize("jobs", [1, pytest.param(2, id="process_pool")])
def test_a_setting_that_makes_a_function_overflow_is_named(capsys, jobs):
    arguments = f"--table 1 --functions DJ,Z5 --trials 2 --jobs {jobs} --set edge=1e80"
    assert paper_tables.main(arguments.split()) == 1
    out, err = capsys.readouterr()
    assert " DJ " in out and "Z5 overflowed with --set edge=1e+80" in err
