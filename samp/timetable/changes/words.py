"""Phrases that the sentences of several kinds of change share."""

from samp.config.values import DAY_MIN, clock

_ORDINALS = {1: "every trip", 2: "every second trip", 3: "every third trip"}


def time_of_day(minutes: float) -> str:
    """Minutes as the time on a clock, so that 25:10 is 01:10."""
    return clock(minutes % DAY_MIN)


def counted(count: int, noun: str) -> str:
    """A count with its noun, singular or plural."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def capitalised(words: str) -> str:
    """Words with a capital first letter. `str.capitalize` would lower the names among them."""
    return words[0].upper() + words[1:]


def trips_that(verbs: tuple[str, str], count: int, total: int, every: int) -> str:
    """The words for some trips: "every second trip turns" or, if false, "4 of 18 trips turn".

    `verbs` are the singular and the plural.
    """
    if count == total:
        return f"{_ORDINALS[1]} {verbs[0]}"
    if count > 1 and abs(count - total / every) < 1:
        return f"{_ORDINALS.get(every, f'one trip in {every}')} {verbs[0]}"
    return f"{count} of {total} trips {verbs[count != 1]}"


def way_back_in_words(out: int, back: int) -> str:
    """A further sentence, if the trips that change on the way back are not about as many."""
    if not back:
        return " The way back stays as it is."
    return f" On the way back, that holds for {counted(back, 'trip')}." * (abs(out - back) > 1)
