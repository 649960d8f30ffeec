"""The words with which programs say whether an order line is still wanted."""

from collections.abc import Mapping

from rollplan.config import values as v
from rollplan.config.names import words
from rollplan.config.records import Record
from rollplan.models.reading import Status

_WORDS: dict[Status, str] = {
    "open": "open, opened, new, active, confirmed, approved, released, firm, booked, pending, "
    "scheduled, planned, in progress, in process, in production, processing, backorder, "
    "back order, backordered, overdue, late, partial, partially delivered, partly delivered, "
    "partially shipped, part shipped, partially fulfilled, partially invoiced, partially billed, "
    "not delivered, not shipped, unfulfilled, to deliver, to ship, to deliver and bill, "
    "being processed, sale, nao atendido, "
    "open order, sales order, pending fulfillment, ready to ship, "
    "aberto, em aberto, novo, ativo, confirmado, aprovado, liberado, firme, pendente, programado, "
    "planejado, em andamento, em producao, em carteira, atrasado, em atraso, parcial, "
    "parcialmente entregue, entregue parcial, entregue parcialmente, entrega parcial, "
    "parcialmente faturado, faturado parcial, faturado parcialmente, parcialmente atendido, "
    "atendido parcial, atendido parcialmente, a faturar, a entregar, nao faturado, nao entregue",
    "closed": "closed, complete, completed, done, finished, fulfilled, delivered, shipped, "
    "dispatched, despatched, invoiced, billed, to bill, fully delivered, fully shipped, "
    "fully invoiced, fully billed, pending billing, completely processed, "
    "fechado, encerrado, concluido, finalizado, entregue, faturado, atendido, expedido, enviado, "
    "baixado, liquidado, totalmente faturado, faturado total, totalmente entregue, "
    "entregue total, totalmente atendido, atendido total",
    "cancelled": "cancelled, canceled, cancel, void, voided, rejected, deleted, "
    "cancelado, anulado, excluido, rejeitado, reprovado, eliminado",
    "on_hold": "on hold, hold, held, blocked, suspended, credit hold, stopped, "
    "suspenso, bloqueado, em espera, retido, pausado, bloqueio credito, bloqueio de credito",
}
_STATUS: v.Value[Status] = v.choice({status: status for status in _WORDS})
_ASK = (
    "a status that is known. Say what this one means under [status] in plant.toml, such as "
    '"In review" = "on_hold", with open, closed, cancelled or on_hold'
)


def _key(text: str) -> str:
    """Portuguese has a feminine for each, and some programs put a code first: "02 - Faturada"."""
    parts = [word[:-1] + "o" if word[-1] == "a" else word for word in words(text)]
    leads = parts[1:] and (parts[0].isdigit() or parts[0] in ("pedido", "order", "item"))
    return " ".join(parts[1:] if leads else parts)


_KNOWN = {_key(word): status for status, listed in _WORDS.items() for word in listed.split(", ")}


def status_value(own: Mapping[str, Status]) -> v.Value[Status]:
    """`own` are the plant's words, which win."""
    stated = {tuple(words(word)) or word: status for word, status in own.items()}

    def parse(raw: object) -> Status:
        text = v.TEXT.parse(raw)
        if status := stated.get(tuple(words(text)) or text) or _KNOWN.get(_key(text)):
            return status
        raise ValueError

    return v.Value(_ASK, parse, "open")


def is_blocked(status: str) -> bool:
    """Of stock, which then may not ship."""
    held = (
        "quarantine",
        "quarenteno",
        "em quarenteno",
        "damaged",
        "avariado",
        "expired",
        "vencido",
    )
    return _key(status) in held or _KNOWN.get(_key(status)) in ("cancelled", "on_hold")


def is_partial(status: str) -> bool:
    return any(word.startswith(("part", "parcial")) for word in words(status))


def read_statuses(section: Record) -> dict[str, Status]:
    return {word: section.need(word, _STATUS) for word in section.names()}
