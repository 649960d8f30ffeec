"""The .po files against the sources. Each fault begins with the file in which to mend it."""

from collections import defaultdict

from messages import GAP, PLACEHOLDER, entries, forms, marked, unmarked

from rollplan.language.sentences import FORMS


def assert_none(faults):
    assert not faults, "\n" + "\n".join(sorted(set(faults)))


def test_every_marked_message_is_translated():
    have = {(entry.context, entry.id) for _, entry in entries()}
    lacking = [each for each in marked() if (each.context, each.id) not in have]
    assert_none([f"{each.place}: no translation of {each.id!r}" for each in lacking])


def test_no_translation_is_empty_or_fuzzy():
    unfinished = [(p, e) for p, e in entries() if e.fuzzy or not all(forms(e.string))]
    assert_none([f"{place}: unfinished: {entry.id!r}" for place, entry in unfinished])


def test_every_translation_is_used():
    asked = {(each.context, each.id) for each in marked()}
    said = {wording for _, wording in unmarked()}
    assert_none(
        [
            f"{place}: no source says {entry.id!r}"
            for place, entry in entries()
            if (entry.context, entry.id) not in asked
            and not all(PLACEHOLDER.sub(GAP, form) in said for form in forms(entry.id))
        ]
    )


def test_a_translation_has_its_message_s_placeholders():
    def names(texts):
        return {
            found[1] or f"%{found[3]}" for text in texts for found in PLACEHOLDER.finditer(text)
        }

    faults, at_once = [], {each.id for each in marked() if not each.later}
    for place, entry in entries():
        english, ours = forms(entry.id), forms(entry.string)
        if names(english[-1:]) != names(ours[-1:]) or names(ours) - names(english):
            faults.append(f"{place}: other placeholders than in {entry.id!r}")
        allowed = {found[2] for text in english for found in PLACEHOLDER.finditer(text)} | {None}
        allowed |= set() if entry.id in at_once else set(FORMS)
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
