"""The replication page: every paper's rows, and their verdicts."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import pandas as pd

from drlib import charts, replication, ui
from drlib.datasets.catalog import DATA_VARIABLE
from drlib.replication import Row, Verdict

ENDING = f"""# It uses the real series if {DATA_VARIABLE} names their folder, and else the examples.
print(replication.table(result).to_string())"""


def page() -> ui.Study:
    """The replication page. Its dashboard's function returns a list of `replication.Row`."""
    return ui.Study(
        "replication",
        below=_section_controls(),
        kind=list,
        present=present,
        drafts=drafts,
        derived=[papers],
        say=[errors, differences, chosen],
        ending=ENDING,
    )


def _section_controls() -> list[ui.Control]:
    return [
        ui.Choice("paper", "Paper", replication.PAPERS, help="Each has a study of its own."),
        ui.Choice(
            "verdict",
            "Verdict",
            {"all": "All"} | {v.name.lower(): v.capitalize() for v in Verdict},
            help="Show only these rows.",
        ),
    ]


def papers() -> list[str]:
    return list(replication.PAPERS)


def drafts(page: ui.Study) -> Iterator[Any]:
    """The first paper's rows, and then progress. Each paper's are kept once they are computed."""
    for done, (study, paper) in enumerate(replication.PAPERS.items()):
        if done:
            yield ui.Progress(done / len(replication.PAPERS), f"Computing {paper}…")
        rows = page.trial(papers=[study])
        if not done:
            yield rows


def present(result: list[Row]) -> list[Any]:
    count = Counter(row.verdict for row in result)
    held = count[Verdict.REPRODUCED] + count[Verdict.CLOSE]
    serious = [row for row in result if row.changes_conclusion]
    fitted = sum(row.fitted and row.verdict is Verdict.CLOSE for row in result)
    basis = Counter(row.data for row in result)
    return [
        ui.Answer(
            f"Of {len(result)} figures and claims, {held} hold and "
            f"{count[Verdict.DIFFERS]} do not. Another {count[Verdict.UNPUBLISHED]} miss but "
            f"rest on unpublished inputs, and {count[Verdict.ERROR]} trace to apparent "
            f"errors. Of those, {len(serious) or 'none'} would change a conclusion."
        ),
        charts.replication.tally(pd.DataFrame(map(asdict, result))),
        [
            ui.Notice(f"This would change a conclusion. {row.paper}, {row.item}. {row.note}")
            for row in serious
        ],
        f"Of these rows, {basis['real']} ran on real series, {basis['paper']} on the papers' own "
        f"inputs, and {basis['synthetic']} on synthetic data, which says less about a paper. "
        f"For {fitted} of those that hold, something was chosen with the published value in view.",
    ]


def errors(rows: list[Row]) -> list[ui.Table]:
    """A table of apparent errors for each paper that has any."""
    tables = []
    for paper, found in _by_paper(rows, Verdict.ERROR).items():
        table = replication.table(found).drop(columns="Verdict")
        table.insert(3, "Changes a conclusion", [row.changes_conclusion for row in found])
        tables.append(ui.Table(table, paper))
    return tables


def differences(rows: list[Row]) -> list[ui.Table] | str:
    """A table of the rows that differ, for each paper that has any."""
    found = _by_paper(rows, Verdict.DIFFERS)
    tables = [ui.Table(replication.table(r).drop(columns="Verdict"), p) for p, r in found.items()]
    return tables or "Nothing differs."


def chosen(rows: list[Row], paper: str, verdict: str) -> list[Any]:
    """One paper's rows that have the chosen verdict."""
    rows = [row for row in rows if verdict in ("all", row.verdict.name.lower())]
    table = ui.Table(replication.table(rows), replication.PAPERS[paper])
    return [
        ui.Link("Open this paper's study", paper),
        table if rows else "No row has that verdict.",
    ]


def _by_paper(rows: list[Row], verdict: Verdict) -> dict[str, list[Row]]:
    found: dict[str, list[Row]] = {}
    for row in rows:
        if row.verdict is verdict:
            found.setdefault(row.paper, []).append(row)
    return found
