from dataclasses import replace

from build import bottler, order
from pydantic import TypeAdapter

from rollplan import State
from rollplan.daemon.storage.snapshots import StoredState, state_as_json
from rollplan.models import events as ev
from rollplan.models import experience

A = order("A", "cola", 40, 3)


def after(*events):
    return State.opening(bottler(order("old", "lemon", 5, 2))).after([ev.PeriodClosed(1), *events])


def orders(*events):
    return after(*events).experience.orders


def test_the_first_orders_are_a_book_and_later_ones_are_news():
    book, news = after(ev.OrderPlaced(A)).experience.periods(2)
    assert (book.orders, book.book) == ((("lemon", 2, 5, 0),), True)
    assert (news.orders, news.book) == ((("cola", 3, 40, 0),), False)


def test_a_line_counts_once_however_it_is_sent_changed_and_cancelled():
    placed, stated = ev.OrderPlaced(A), ev.OrderStated(A, ev.Balance(40))
    assert orders(stated) == orders(placed, placed, stated) == {("cola", 3): (40, 0)}
    assert orders(placed, ev.OrderChanged(replace(A, quantity=25))) == {("cola", 3): (40, -15)}
    assert orders(placed, ev.OrderCancelled("A")) == {("cola", 3): (40, -40)}
    moved = orders(placed, ev.OrderChanged(replace(A, due=5)))
    assert moved == {("cola", 3): (40, -40), ("cola", 5): (0, 40)}


def test_a_line_that_an_export_shows_as_delivered_or_drops_when_due_was_still_wanted():
    delivered = ev.OrderStated(replace(A, shipped=30), ev.Balance(10))
    assert orders(ev.OrderPlaced(A), delivered) == {("cola", 3): (40, 0)}
    assert orders(ev.OrderCancelled("old")) == {}


def test_it_follows_a_new_name():
    events = ev.Scrapped("L1", "lemon", 2), ev.Renamed({"lemon": "lime"}, {})
    book, today = after(*events).experience.periods(2)
    assert (book.orders[0][0], today.output) == ("lime", (("lime", 2, 2),))


def test_it_is_bounded_and_leaves_the_state_that_it_came_from_alone(monkeypatch):
    def busy(lines):
        state = first = State()
        for t in range(1, 200):
            placed = (ev.OrderPlaced(order(f"{t}-{n}", "cola", 1, t + n)) for n in range(lines))
            state = state.after([*placed, ev.Produced("L1", "cola", 9), ev.PeriodClosed(t)])
        assert first == State()
        return state.experience.closed

    assert [seen.period for seen in busy(1)] == list(range(80, 200))
    assert sum(bool(seen.output) for seen in busy(1)) == 30
    monkeypatch.setattr(experience, "MOST_ROWS", 50)
    assert len(busy(5)) == 10


def test_a_restart_loses_nothing_and_an_older_snapshot_starts_from_its_open_orders():
    state = after(ev.OrderPlaced(A), ev.Produced("L1", "cola", 7))
    stored = TypeAdapter(StoredState).validate_json(state_as_json(state))
    assert stored.state() == state
    (book,) = replace(stored, experience=()).state().experience.periods(2)
    assert (len(book.orders), book.book) == (2, True)
