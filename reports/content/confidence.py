"""What the twin says of a promise, in words."""

from rollplan.language import _
from rollplan.reports.content.formatting import day, percent
from rollplan.simulator.confident_date import PlayedPromise


def describe_confidence(promise: PlayedPromise) -> str:
    earliest, found = promise.earliest, promise.confident
    if not earliest or not found:
        return _("The time limit left no time to find the date that holds with 90% confidence.")
    if not found.date:
        text = _(
            "No date holds with 90% confidence. {earliest} held in {chance} of {runs} simulated "
            "runs."
        )
    elif found.date == earliest.date:
        text = _(
            "{earliest} holds with 90% confidence: it held in {chance} of {runs} simulated runs."
        )
    else:
        text = _(
            "For 90% confidence, quote {confident} and enter the order for {earliest}, which held "
            "in only {chance} of {runs} simulated runs."
        )
    return text.format(
        earliest=day(earliest.date, year=True),
        confident=found.date and day(found.date, year=True),
        chance=percent(found.chance_of_earliest, 0),
        runs=found.runs,
    )
