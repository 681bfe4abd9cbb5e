"""Dates and types of day, however a table spells them."""

import datetime
import re

import pandas as pd

from samp.inputs.tabular.table import Table, plain

WEEKDAY, SATURDAY, SUNDAY, WEEKEND = "weekday", "saturday", "sunday", "weekend"
DAY_COLUMNS = ["day_type", "service_day", "day", "day_of_week", "dow", "type_of_day"]
DAY_COLUMNS += ["service_day_type", "day_type_name", "day_name", "tipo_dia", "tagtyp", "type_jour"]
_NAMED_DAYS = (
    "mon(day)?s?|tue(s|sday)?s?|wed(nesday)?s?|thu(r|rs|rsday)?s?|fri(day)?s?|lunes|martes|miercoles"
    "|jueves|viernes|montag|dienstag|mittwoch|donnerstag|freitag|lundi|mardi|mercredi|jeudi|vendredi"
    "|mo|tu|we|th|fr|(segunda|terca|quarta|quinta|sexta)(feira)?"
)
_SPELLINGS = {
    WEEKEND: "weekends?|wknd|wkend|satsun|saturdaysunday|findesemana|wochenende",
    SATURDAY: "sat(urday)?s?|sa|a|sab(ados?)?|samstag|sonnabend|samedi|sabato|zaterdag",
    SUNDAY: "(sun(day)?s?|su|dom(ingos?)?|sonn(tag)?|dimanche)((and|y|e|et|und)?(hol|fe).*)?|u"
    "|holidays?|festivos?|domenica|zondag",
    WEEKDAY: "weekdays?.*|w|wk|wd|wkd|wkdy|wkday|week|mf|mon(day)?(to|thru|through)?fri(day)?|mofr"
    "|work(ing)?days?|laborables?|(dias?)?ut(il|eis)|werktage?s?|semaine|feriale|werkdag|lv",
}
_FORMATS = ["%Y%m%d", "%Y-%m-%d", "%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%d-%m-%Y"]
_FORMATS += ["%m/%d/%y", "%d/%m/%y", "%d.%m.%y", "%d-%b-%y", "%d-%b-%Y", "%d %b %Y", "%b %d, %Y"]
_FORMATS += ["%d %B %Y", "%B %d, %Y", "%A, %B %d, %Y", "%m-%d-%Y"]


def type_of_date(date: datetime.date) -> str:
    """Whether a date is a weekday, a Saturday or a Sunday."""
    return {5: SATURDAY, 6: SUNDAY}.get(date.weekday(), WEEKDAY)


def type_of_service(dates: list[str]) -> str:
    """The type of day of the feeds' service dates. Pooled trips have none."""
    return type_of_date(datetime.date.fromisoformat(dates[0])) if dates else WEEKDAY


def _bare(text: str) -> str:
    return re.sub(r"^(average|avg|typical)|(average|avg|service|schedule)$|\d", "", plain(text))


def is_one_weekday(text: str) -> bool:
    """Whether a text names a single day from Monday to Friday."""
    return re.fullmatch(_NAMED_DAYS, _bare(text)) is not None


def day_type(text: str) -> str | None:
    """The type of day that a text names, or None."""
    if is_one_weekday(text):
        return WEEKDAY
    found = (kind for kind, spellings in _SPELLINGS.items() if re.fullmatch(spellings, _bare(text)))
    return next(found, None)


def readings(table: Table, column: str) -> list[pd.Series]:
    """Each way to read a whole column as dates. 03/04/2026 has two."""
    text = table.text(column).str.replace(r"[T ]\d\d?:\d\d.*$", "", regex=True)
    distinct = pd.Series(text.unique())
    found: list[pd.Series] = []
    for form in _FORMATS:
        dates = pd.to_datetime(distinct, format=form, errors="coerce")
        if dates.dt.year.between(1970, 2100).all():
            reading = text.map(dict(zip(distinct, dates.dt.date, strict=True)))
            found += [reading] * (not any(reading.equals(other) for other in found))
    return found


def day_type_of_heading(heading: str) -> str | None:
    """The type of day that a column of riders is named for, as `avg_saturday_rides` is."""
    name = re.sub("boardings?|ridership|riders|rides|entries|passengers|ons$", "", plain(heading))
    return day_type(name) if len(_bare(name)) > 2 else None
