"""Results as files, which pass from the stages that plan to those that write."""

from pathlib import Path
from typing import Annotated, TypeVar

from pydantic import Field, ValidationError

from samp.errors import SampError
from samp.files import RESULT_FORMAT, read_versioned, write_json
from samp.results.fleet import FleetResult
from samp.results.records import Record
from samp.results.timetable import TimetableResult

AnyResult = Annotated[FleetResult | TimetableResult, Field(discriminator="planner")]
Stored = TypeVar("Stored", bound=Record)


class Scenario(Record):
    """The result of one scenario, or of one point of a sweep."""

    result: AnyResult


class Case(Record):
    """A plan under one other assumption."""

    name: str
    rescored: AnyResult
    same_network: bool
    solved: AnyResult | None
    """A plan that was found afresh under it, if one was asked for."""


class CurvePoint(Record):
    """The best plan with a limit at one value, if there is any."""

    value: int | float
    result: AnyResult | None


class Curve(Record):
    """The points of a trade-off curve, from the tightest limit up."""

    points: list[CurvePoint]


def store(path: Path, record: Record) -> None:
    """Write a scenario, a case or a curve."""
    write_json(path, record.model_dump(mode="json"), None, RESULT_FORMAT)


def load(path: Path, kind: type[Stored]) -> Stored:
    """Read what `store` has written."""
    try:
        return kind.model_validate(read_versioned(path, RESULT_FORMAT)[0])
    except ValidationError:
        raise SampError(f"{path}: is damaged. Delete it and run again to rebuild it.") from None


def load_result(path: Path) -> FleetResult | TimetableResult:
    """The result in a scenario's file."""
    return load(path, Scenario).result
