"""The .po files against the sources. Each fault begins with the file in which to mend it."""

import re
from collections import defaultdict

from messages import GAP, PLACEHOLDER, entries, forms, is_prose, made_of, marked, skeleton, unmarked

from rollplan.language.patterns import MESSAGE
from rollplan.language.sentences import FORMS, NAMES

NOT_MESSAGES = {
    "config/examples/": "(?!unknown|.: )",
    "config/order_book.py": "por data",
    "config/sheets/dates.py": "",
    "config/sheets/progress_headers.py": "",
    "config/sheets/schema.py": "",
    "config/statuses.py": "(?!a status)",
    "config/unit_names.py": "",
    "daemon/": "(daily round|closed (dates|weekdays)|units seen|replan a\\w+)$",
    "daemon/intake/reports/repeated_ids.py": "",
    "daemon/intake/reports/stock_counts.py": ". on . as",
    "daemon/planning/simulation.py": "simulated progress",
    "daemon/status.py": "(?!The )",
    "daemon/storage/": "(former names|ledger time|planned units)$|., hashtext",
    "daemon/web/": "shop floor$|attachment;",
    "reports/content/board.py": "at risk$",
    "reports/content/period_dates.py": "",
    "reports/workbooks/": "ruled ",
    "reports/workbooks/plant.py": "",
    "reports/workbooks/writer.py": "",
    "simulator/": "scrap so far",
    "simulator/order_desk.py": "order time",
    "simulator/pairing.py": "",
}
"""By file or folder: the words in it that nobody is shown, or that are the same in any language."""


def stored_entries():
    """Those that no call of gettext asks for. The system's and libraries' are in no source."""
    asked = {(each.context, each.id) for each in marked()}
    return [
        (p, e) for p, e in entries() if (e.context, e.id) not in asked and e.context != "system"
    ]


def assert_none(faults):
    assert not faults, "\n" + "\n".join(sorted(set(faults)))


def test_every_marked_message_is_translated():
    have = {(entry.context, entry.id) for _, entry in entries()}
    lacking = [each for each in marked() if (each.context, each.id) not in have]
    assert_none([f"{each.place}: no translation of {each.id!r}" for each in lacking])


def test_no_translation_is_empty_or_fuzzy():
    unfinished = [(p, e) for p, e in entries() if e.fuzzy or not all(forms(e.string))]
    assert_none([f"{place}: unfinished: {entry.id!r}" for place, entry in unfinished])


def test_every_sentence_that_is_made_in_english_is_translated():
    said = (made_of(form) for _, entry in stored_entries() for form in forms(entry.id))
    have = {wording for found in said for wording in found or ()}
    have |= {skeleton(form) for each in marked() for form in forms(each.id)}
    assert_none(
        [
            f"{place}: no translation of {wording.replace(GAP, '{…}')!r}"
            for wording, places in unmarked().items()
            if is_prose(wording) and wording not in have
            for place in places
            if not any(
                place.startswith(start) and re.match(text, wording)
                for start, text in NOT_MESSAGES.items()
            )
        ]
    )


def test_every_translation_is_used():
    unused = [(p, e) for p, e in stored_entries() if None in map(made_of, forms(e.id))]
    assert_none([f"{place}: no source says {entry.id!r}" for place, entry in unused])


def test_a_translation_has_its_message_s_placeholders():
    def names(texts):
        return {
            found[1] or f"%{found[3]}" for text in texts for found in PLACEHOLDER.finditer(text)
        }

    faults, at_once = [], {each.id for each in marked() if not each.later}
    contexts = {entry.context for _, entry in entries()}
    for place, entry in entries():
        english, ours = forms(entry.id), forms(entry.string)
        if names(english[-1:]) != names(ours[-1:]) or names(ours) - names(english):
            faults.append(f"{place}: other placeholders than in {entry.id!r}")
        allowed = {found[2] for text in english for found in PLACEHOLDER.finditer(text)} | {None}
        allowed |= set() if entry.id in at_once else {*FORMS, MESSAGE, NAMES, *contexts}
        if {found[2] for text in ours for found in PLACEHOLDER.finditer(text)} - allowed:
            faults.append(f"{place}: a placeholder has a form that {entry.id!r} cannot take")
    assert_none(faults)


def test_a_message_is_translated_one_way():
    ways = defaultdict(dict)
    for place, entry in entries():
        for english, ours in zip(forms(entry.id), forms(entry.string), strict=True):
            ways[entry.context, english][ours] = place
    assert_none(
        [
            f"{place}: {english!r} is translated in several ways: {found}"
            for (_, english), found in ways.items()
            for place in found.values()
            if len(found) > 1
        ]
    )
