"""What the report finds, how it counts, and that it passes over no table or figure."""

import re

import pandas as pd
import pytest

from drlib import aggregator, replication
from drlib.replication import PAPERS, Verdict
from drlib.replication.aggregator import Experiments
from drlib.replication.inventory import EXHIBITS, WHY_NO_ROW
from tests.support import REAL_DATA, SHARED, needs_real_data, open_page, shown, text_of

TEXTS = dict(zip(PAPERS, ["lee", "park", "ces", "akkoyun", "broka"], strict=True))


@pytest.fixture(autouse=True)
def no_data_folder(monkeypatch):
    monkeypatch.setenv("DRLIB_DATA", "")


@pytest.fixture
def real_data(monkeypatch, no_data_folder):
    monkeypatch.setenv("DRLIB_DATA", str(REAL_DATA))


def named(study, opening):
    return [row for row in replication.rows(study) if row.item.startswith(opening)]


@pytest.mark.parametrize("study", PAPERS)
def test_each_paper_leads_with_its_conclusions(study):
    rows = replication.rows(study)
    conclusions = replication.headlines(rows)
    assert len(conclusions) >= 4
    assert conclusions == rows[: len(conclusions)]
    assert replication.counts(rows).loc["conclusion"].sum() == len(conclusions)
    assert replication.counts(rows).sum().sum() == len(rows)


def test_only_a_range_that_covers_a_miss_excuses_it():
    missed = [r for r in replication.rows() if r.verdict in (Verdict.DIFFERS, Verdict.UNPUBLISHED)]
    for row in missed:
        covered = bool(re.search(r"which covers|holds in [1-9]", row.inputs))
        assert covered == (row.verdict is Verdict.UNPUBLISHED), row.item
    assert {row.verdict for row in missed if row.inputs} == {Verdict.DIFFERS, Verdict.UNPUBLISHED}


def test_fourteen_errors_are_eight_slips_of_which_two_change_a_conclusion():
    slips = replication.slips(replication.rows())
    assert (len(slips), sum(map(len, slips.values()))) == (8, 14)
    assert all(
        len({(r.changes_conclusion, r.consequence) for r in rows}) == 1 for rows in slips.values()
    )
    serious = [first.item[:9] for first, *_ in slips.values() if first.changes_conclusion]
    assert serious == ["Table 5.2", "Table 2: "]


@pytest.mark.parametrize("study", PAPERS)
def test_each_exhibit_has_rows_or_else_a_reason(study):
    cited = {name for row in replication.rows(study) for name in row.source.split(", ")} - {""}
    assert cited == set(EXHIBITS[study]) - set(WHY_NO_ROW[study])
    table = replication.exhibits(study)
    assert set(table.query("Rows == 0")["Exhibit"]) == set(WHY_NO_ROW[study])


@pytest.mark.skipif(not (SHARED / "papers").is_dir(), reason="../shared/papers is absent")
@pytest.mark.parametrize("study", PAPERS)
def test_the_exhibits_are_those_that_the_paper_has_captions_for(study):
    (file,) = (SHARED / "papers").glob(f"{TEXTS[study]}-*.txt")
    caption = r"^(?:\[…\] )?(table|fig)(?:ure)?\.? ?(I+\b|(?:[A\d]\. ?)?\d+)"
    captions = re.findall(caption, file.read_text("utf-8"), re.MULTILINE | re.IGNORECASE)
    kinds = {"table": "Table", "fig": "Figure"}
    printed = {f"{kinds[word.lower()]} {number.replace(' ', '')}" for word, number in captions}
    assert printed == set(EXHIBITS[study]) - {"Net benefit test", "Algorithm 1"}


@needs_real_data
def test_park_on_real_data(real_data):
    second, fifth = named("cpp", "Guideline 2") + named("cpp", "Guideline 5")
    assert second.computed == "changes by 1.3% at β = −0.02, and 2.9% at −0.05"
    assert fifth.computed == "ranks 6 of 6, 1.2% behind the best"
    assert second.verdict is fifth.verdict is Verdict.DIFFERS
    profits = named("cpp", "Table 5.3: profit")
    assert [row.published for row in profits] == [46.476, 40.265, 40.843]
    assert [round(row.computed) for row in profits] == [-284, -303, -301]
    assert named("cpp", "Table 5.3: the payback patterns")[0].verdict is Verdict.REPRODUCED


@needs_real_data
def test_the_default_charging_decides_the_implicit_benefit(real_data):
    generated, on_prices = named("flexibility", "Implicit benefit")
    assert generated.fitted and on_prices.fitted
    assert re.search(r"8, 9 and 10 hours it is €39\S*, €7[01]\S* and €100", on_prices.note)


def test_akkoyuns_failed_conclusions_differ():
    failed = [
        row.item.split(",")[0]
        for row in replication.headlines(replication.rows("aggregator"))
        if row.verdict is Verdict.DIFFERS
    ]
    assert failed == [
        "Profit gained by paying consumers per order",
        "Block orders cut the aggregator's non-performance sharply",
        "Consumers could gain at the aggregator's cost by cutting 75 to 100% of an order",
    ]


def test_lump_sums_worked_out_from_pay_per_order_equal_their_own_runs():
    few = aggregator.generate(6)
    derived = Experiments(few, replications=15).runs["SMLC"]
    pd.testing.assert_frame_equal(derived, aggregator.simulate("SMLC", few, replications=15))


def test_the_page_answers_with_conclusions_and_slips():
    held = replication.counts(replication.rows()).loc["conclusion", ["reproduced", "close"]].sum()
    text = text_of(shown(open_page("replication")), "answer")
    assert f"Of 41 conclusions, {held} hold" in text
    assert "8 apparent slips, of which 2 would change a conclusion" in text
