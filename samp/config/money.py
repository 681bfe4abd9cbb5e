"""A budget and a price, as people write them."""

import re
from typing import Annotated, Any, Literal, NamedTuple

from pydantic import BeforeValidator, Discriminator, Field, PlainSerializer, PlainValidator, Tag

_AMOUNT = re.compile(
    r"(?P<sign>[-+\u2212]?)\s*(?P<before>[$£€¥]?)\s*(?P<late_sign>-?)"
    r"(?P<number>[1-9]\d{0,2}([, _]\d{3})+(\.\d+)?|\d*\.?\d+(e\+?\d\d?)?)"
    r"\s*(?P<after>[$£€¥%]|h|hrs?|hours?)?"
)
_SYMBOLS = "$£€¥"
_LEAST_MONEY = 100  # a smaller bare number is surely a percentage, a share or some hours
_MOST = 1e15


class _Amount(NamedTuple):
    """A number, and the symbol or the unit beside it."""

    number: float
    unit: str


def _amount(value: Any) -> _Amount | None:
    match = _AMOUNT.fullmatch(str(value).strip().lower())
    if not match or (match["before"] and match["after"]):
        return None
    number = float(re.sub("[, _]", "", match["number"]))
    is_negative = match["sign"] not in "+" or match["late_sign"]
    unit = match["before"] or match["after"] or ""
    return _Amount(-number if is_negative else number, unit) if number < _MOST else None


def symbol_in(value: Any) -> str:
    """The currency's symbol in an amount, or a blank."""
    amount = _amount(value)
    return amount.unit if amount and amount.unit in _SYMBOLS else ""


class Budget(NamedTuple):
    """A change in what is spent: money a year, a share of the paid hours, or paid hours a day."""

    amount: float
    unit: Literal["money", "share", "hours"]

    def __str__(self) -> str:
        if self.unit == "share":
            return f"{100 * self.amount:.12g}%"
        return f"{self.amount:.15g}{' h' * (self.unit == 'hours')}"


def _budget(value: Any) -> Budget | None:
    if str(value).lower() in ("none", "off"):
        return None
    if not (amount := _amount(value)):
        raise ValueError(
            "must be money a year (600000), a share of the paid hours (-8%), or paid hours a day "
            "(15 h)"
        )
    if amount.unit == "%":
        if amount.number <= -100:
            raise ValueError("would leave no service at all. Cut less than 100%")
        return Budget(amount.number / 100, "share")
    if amount.unit.startswith("h") or not amount.number:
        return Budget(amount.number, "hours")
    if abs(amount.number) <= _LEAST_MONEY:
        raise ValueError(
            "is read as money a year, and is too little for that. Write a share as -8%, or hours "
            "a day as 15 h"
        )
    return Budget(amount.number, "money")


def _price(value: Any) -> float:
    amount = _amount(value)
    if not amount or amount.unit not in _SYMBOLS or amount.number <= 0:
        raise ValueError("must be the cost of a paid hour, above 0, such as 140")
    return amount.number


def _listed_price(value: Any) -> Any:
    return _price(value) if symbol_in(value) else value


def _form_of_prices(value: Any) -> str:
    """In brackets, so that an error does not take it for one of the user's keys."""
    return "[listed]" if isinstance(value, dict) else "[one]"


BudgetSetting = Annotated[
    Budget | None, PlainValidator(_budget), PlainSerializer(lambda given: given and str(given))
]
_Price = Annotated[float, BeforeValidator(_price)]
_ListedPrice = Annotated[float, Field(ge=0), BeforeValidator(_listed_price)]
HourlyCost = Annotated[
    Annotated[_Price, Tag("[one]")] | Annotated[dict[str, _ListedPrice], Tag("[listed]")],
    Discriminator(_form_of_prices),
    BeforeValidator(lambda given: {} if str(given).lower() in ("none", "off") else given),
]
