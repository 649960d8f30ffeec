"""Tells by their words the headers that say how far an order line has got.

Programs combine a few words in too many ways to list, such as Remaining Open Qty or Qtd. Fat.
"""

from rollplan.config.names import words
from rollplan.config.unit_names import is_unit


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


AMOUNT = _words("qty quantity quantities quantidade qtd qtde qte quant qt")
_PLAIN = _words("de do da em por of the in order ordered pedido item line linha sales venda su")
_SO_FAR = _words("total already ja so far carteira received atual")
_MONEY = _words("r brl usd eur gbp valor value vlr vl amount amt price preco net liquido bruto")
_OPEN = _words(
    "open balance bal outstanding remaining remainder pending undelivered unshipped unfulfilled "
    "left still saldo sld pendente pend aberto aberta restante falta faltante"
)
_SHIPPED = _words(
    "shipped delivered deliv dispatched despatched fulfilled sent entregue entregues entreg "
    "atendida atendido expedida expedido enviada enviado despachada despachado embarcada baixada"
)
_INVOICED = _words("invoiced billed faturada faturado fat fatur")
_CANCELLED = _words("cancelled canceled cancelada cancelado canc")
_TO_DO = _words("to be a not nao deliver entregar atender")
_NEXT = _words("ship invoice bill faturar backorder backordered")
"""What is to ship next, or lacks stock. That is the balance only where nothing says more."""
_STATUS = _words("status situacao sit")
_OF_ORDER = _words("doc document so overall description descricao desc estado state")
_OF_DELIVERY = _words("delivery fulfillment fulfilment shipping shipment entrega atendimento")
_OF_LINE = _words("item line linha row")


def is_money(title: str) -> bool:
    return any(sign in title for sign in "$€£") or not _MONEY.isdisjoint(words(title))


def progress_column(title: str) -> tuple[str, bool] | None:
    """The column, and whether the header is sure to mean it."""
    parts = set(words(title.lower().replace("to date", "").replace("back order", "backorder")))
    if parts & _STATUS or (parts & {"estado", "state"} and parts & {"order", "pedido"}):
        if parts - _STATUS - _PLAIN - _OF_ORDER - _OF_DELIVERY - _OF_LINE:
            return None
        of = "delivery_" if parts & _OF_DELIVERY else "line_" if parts & _OF_LINE else ""
        return f"{of}status", True
    units = {word for word in parts - _TO_DO if is_unit(word) and len(word) > 1}
    rest = parts - AMOUNT - _PLAIN - _SO_FAR - units
    if is_money(title) or not rest:
        return None
    plain = not units - {"units", "un", "pcs"}
    if rest <= _OPEN | _TO_DO | _SHIPPED | _NEXT | {"due"}:
        if rest & _OPEN and "due" not in rest:
            return "open", plain
        if rest & {"deliver", "entregar", "atender"} or (rest & _TO_DO and rest & _SHIPPED):
            return "open", plain
        if rest & _NEXT and (rest & _TO_DO or "ship" not in rest) and rest != {"invoice"}:
            return "open", False
        if "due" in rest and parts & AMOUNT:
            return "open", False
    for name, own in ("shipped", _SHIPPED), ("invoiced", _INVOICED), ("cancelled", _CANCELLED):
        if rest <= own and (len(min(rest, key=len)) > 6 or parts & AMOUNT or "sent" in rest):
            return name, plain
    return None
