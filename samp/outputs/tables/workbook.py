"""A scenario's tables, as CSV files and as one Excel workbook."""

from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font

from samp.files import atomic, write_csv, write_json
from samp.outputs.page.handover import write_handover
from samp.outputs.plan.outcome import Outcome
from samp.outputs.plan.plan_yaml import write_plan
from samp.outputs.plan.title_vi import CAVEAT
from samp.outputs.released import summary_of, tables_of
from samp.results.timetable import TimetableResult
from samp.timetable.plan_forms.records import records_of


def _add_sheet(book: Workbook, name: str, table: pd.DataFrame) -> None:
    sheet = book.create_sheet(name)
    rows: list[Any] = [
        list(table.columns),
        *table.astype(object).where(table.notna(), None).to_numpy(),
    ]
    for row, values in enumerate(rows, 1):
        for column, value in enumerate(values, 1):
            is_text = isinstance(value, str)
            cell = sheet.cell(
                row, column, ILLEGAL_CHARACTERS_RE.sub(" ", value) if is_text else value
            )
            if is_text:  # openpyxl would store text that begins with = as a formula
                cell.data_type = "s"
                cell.quotePrefix = value.startswith(("=", "+", "-", "@"))
    for column in sheet.columns:
        column[0].font = Font(bold=True)
        longest = max(len(cell.value) for cell in column if isinstance(cell.value, str))
        sheet.column_dimensions[column[0].column_letter].width = min(max(longest + 2, 11), 70)
    sheet.freeze_panes = "A2"


def write_tables(outcome: Outcome, folder: Path) -> None:
    """Write a scenario's CSV files, its workbook, its hand-over and its summary."""
    book = Workbook()
    summary = summary_of(outcome)
    book.remove(book.active)
    about = [("caveat", label) for label in summary["labels"]]
    about += [("warning", caution) for caution in summary["cautions"]]
    about += [("title_vi", CAVEAT)] * bool(outcome.title_vi)
    about += [(key, value) for key, value in summary.items() if not isinstance(value, list | dict)]
    _add_sheet(book, "summary", pd.DataFrame(about, columns=["figure", "value"]))
    for name, table in tables_of(outcome).items():
        write_csv(folder / f"{name}.csv", table)
        _add_sheet(book, name, table)
    if isinstance(result := outcome.result, TimetableResult) and not result.draft:
        write_plan(folder / "plan.yaml", records_of(result.changes))
    if outcome.routed and (handover := outcome.routed.handover):
        title = f"{outcome.name} · plan {outcome.scenario}"
        write_handover(folder / "handover.html", handover, title, result.labels)
    with atomic(folder / "tables.xlsx") as scratch:
        book.save(scratch)
    write_json(folder / "summary.json", summary)
