"""The tables and their columns, with the other names that English and Portuguese give them."""

from dataclasses import dataclass, field
from typing import Literal


@dataclass(frozen=True)
class Column:
    """What a column holds, and its other names."""

    holds: Literal["code", "number", "percent", "date"]
    synonyms: str = ""
    units: str = ""
    """What a header or a cell may add to it. Any other unit might be a different scale."""
    weak: str = ""
    """Headers that may mean something else, and serve only where no other does."""


@dataclass(frozen=True)
class Table:
    """A table's columns, and its other names."""

    synonyms: str
    required: str
    """With "a|b" for either."""
    optional: str = ""
    own_synonyms: dict[str, str] = field(default_factory=dict)
    """Of columns, in this table only."""
    exported: bool = False
    """It comes with other figures as a rule, so those that are not read get no note."""
    dates: str = ""
    """The columns that hold dates in this table only."""

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys(f"{self.required} {self.optional}".replace("|", " ").split()))


_PIECES = "un und unid unidades units pcs pc pieces pecas"
_AMOUNTS = "qty quantity quantidade qtd qtde qte quant qt units cases caixas pecas"


def _with_quantity(*kinds: str) -> str:
    """Each with the words for a quantity before and after it."""
    listed = [kind for some in kinds for kind in some.split(", ")]
    return ", ".join(f"{x} {kind}, {kind} {x}" for kind in listed for x in _AMOUNTS.split())


def _amounts(*kinds: str) -> str:
    return ", ".join([*kinds, _with_quantity(*kinds)])


COLUMNS = {
    "order": Column(
        "code",
        "pedido, ordem, encomenda, sales order, customer order, pedido venda",
        weak="sales document, order reference, order ref, document, documento, so",
    ),
    "line": Column("code", "linha, order line, position, posicao, linha pedido, item pedido"),
    "item": Column("code", "peca, produto, product, part, sku, artigo, article, casting, bebida"),
    "customer": Column("code", "cliente, client, customer name, nome cliente"),
    "status": Column("code", "situacao", weak="state, estado, stage, etapa"),
    **dict.fromkeys(("line_status", "delivery_status"), Column("code")),
    "unit": Column(
        "code",
        "uom, um, udm, unit measure, units measure, unidade medida, unid medida, unid med, un med, "
        "unit name, sales unit, sales uom, order unit, unidade venda, unid venda, um venda",
        weak="unidade, un, und, unid, su, bun, stock uom, base unit",
    ),
    "furnace": Column("code", "forno, name, nome, resource, recurso"),
    "set_up_for": Column("code", "liga atual, current alloy"),
    "delivery": Column("code", "modo entrega, delivery mode"),
    "alloy": Column("code", "liga, ligas, alloys, grade"),
    "syrup": Column("code", "xarope", weak="flavour, flavor, sabor"),
    "resource": Column(
        "code", "recurso, machine, maquina, line, linha, furnace, forno, equipamento"
    ),
    "from": Column("code", "de, origem, anterior, from item, from alloy, previous"),
    "to": Column("code", "para, destino, seguinte, to item, to alloy, next"),
    "pattern": Column("code", "padrao"),
    "material": Column("code", "raw material, materia prima, insumo"),
    "element": Column("code", "elemento"),
    "description": Column("code", "descricao, desc, item description, denominacao, designacao"),
    "attribute": Column(
        "code",
        "atributo, caracteristica, characteristic",
        weak="change, changeover, change type, troca, tipo troca, mudanca",
    ),
    "tank": Column("code", "tanque"),
    "lines": Column("code", "linhas, feeds, alimenta, line, linha"),
    "day": Column("date", "dia, days, dias, weekday, dia semana, date, data"),
    "id": Column("code", "report id, apontamento"),
    "due": Column(
        "date",
        "prazo, due date, deadline, delivery date, date due, data entrega, entrega, prazo entrega, "
        "vencimento, data vencimento, data prazo, dt entrega",
        weak="previsao entrega, entrega prevista, data prevista, required date, requested date, "
        "promised date, ship date, expected delivery date, requested delivery date, deliv date",
    ),
    "release": Column("date", "release date, liberacao, data liberacao"),
    "start": Column("date", "inicio"),
    "at": Column("date", "when, quando, as of, timestamp, date time, data hora"),
    "expires": Column(
        "date",
        "expiry, expiry date, expiration, expiration date, exp date, best before, bbd, sled, "
        "best before date, use by, validade, data validade, valido ate, vencimento, "
        "data vencimento",
    ),
    "min_stock": Column(
        "number",
        "minimum stock, safety stock, estoque minimo, estoque min, est minimo, estoque seguranca",
        f"{_PIECES} cases caixas",
    ),
    "shortfall_cost": Column("number", "custo falta"),
    "shelf_life": Column("number", "validade, vida util, prazo validade", "days dias d"),
    "time": Column("code", "hora, horario"),
    "placed": Column("date", "order date, data pedido, emissao, data emissao"),
    "due_period": Column("number", "periodo entrega, periodo, period"),
    "release_period": Column("number", "periodo liberacao"),
    "placed_period": Column("number", "periodo pedido"),
    "period": Column("number", "periodo"),
    "slot": Column("number", "heat, lot, run, corrida, fornada, lote"),
    "quantity": Column(
        "number",
        "qty, quantidade, qtd, qtde, qte, quant, qt, units, order qty, qty ordered, "
        "order quantity, quantity ordered, quantidade pedida, qtd pedida, qtde pedida",
        _PIECES,
        f"{_amounts('ordered, pedida, solicitada, vendida')}, cases, caixas, "
        f"bottles, garrafas, fardos, pieces, pcs, {_with_quantity('kg, cx, ton, total, original')}",
    ),
    **dict.fromkeys(("shipped", "invoiced", "cancelled"), Column("number", "", _PIECES)),
    "open": Column("number", "", _PIECES),
    "closed": Column("code", "encerrado, fechado, finalizado, manually closed"),
    "on_hold": Column("code", "hold, blocked, bloqueado, suspenso, delivery block"),
    "rejection": Column(
        "code", "reason for rejection, rejection reason, motivo recusa, motivo cancelamento"
    ),
    "factor": Column("number", "fator, conversion factor, fator conversao, conversion, conversao"),
    "net_weight": Column("number", "peso liquido, peso liq", "kg"),
    "min_load": Column("number", "carga minima, minimum load, carga min", "kg"),
    "heats": Column("number", "corridas, fornadas, heats period, corridas periodo"),
    "heats_per_day": Column("number", "corridas dia, fornadas dia, heats day"),
    "heat_minutes": Column(
        "number", "tempo corrida min, tempo fornada min, minutos corrida, heat time min"
    ),
    "heat_cost": Column("number", "custo corrida, custo fornada, cost heat"),
    "ingot_cost": Column("number", "custo lingote", "kg"),
    "scrap": Column("number", "scrapped, refugo, sucata, qtd refugo, rejects", _PIECES),
    "weight": Column(
        "number", "peso, peso peca, peso bruto, peso unitario, gross weight, unit weight", "kg"
    ),
    "holding_cost": Column("number", "custo estoque, custo estocagem, custo armazenagem, holding"),
    "late_cost": Column("number", "custo atraso, multa atraso, backlog cost, late penalty"),
    "end_value": Column("number", "valor final"),
    "price": Column("number", "preco kg, price kg"),
    "yield": Column("number", "rendimento", "%"),
    "syrup_per_unit": Column(
        "number",
        "xarope unidade",
        weak="syrup l case, syrup case, syrup l unit, syrup litres case, syrup l bottle, "
        "xarope l caixa, xarope caixa, xarope l unidade, xarope l cx, litros xarope caixa",
    ),
    "rate": Column(
        "number",
        "taxa, velocidade, speed, taxa producao, pecas h, pecas hora",
        "h hour hora unh unitsh",
    ),
    "unit_cost": Column("number", "custo unitario"),
    "min_lot": Column("number", "lote minimo, minimum lot", _PIECES),
    "setup_cost": Column("number", "custo setup, custo preparacao, custo troca"),
    "metal_cost": Column("number", "custo metal", "kg"),
    "minutes": Column(
        "number", "minutos, min, time min, tempo min, tempo minutos, setup time min", "min"
    ),
    "cost": Column("number", "custo, costs, custos", "kg"),
    "min_batch": Column("number", "lote minimo, batelada minima, minimum batch", "l"),
    "max_batch": Column("number", "lote maximo, batelada maxima, maximum batch", "l"),
    "available": Column("number", "disponivel, stock, estoque", "kg"),
    "lead_time": Column("number", "tempo acabamento, finishing time, tempo espera", "periods"),
    "lead_days": Column(
        "number",
        "dias acabamento, acabamento dias, finishing days, lead time days, lead time dias, "
        "dias quarentena, quarentena dias, quarantine days, cooling days, dias resfriamento",
    ),
    "multiple": Column(
        "number",
        "multiplo, lote multiplo, multiplo lote, lot multiple, cavities, cavidades, pecas molde, "
        "pieces mould, pieces mold, units pallet, cases pallet, caixas palete",
    ),
    "most_per_period": Column("number", "maximo periodo, max periodo, max period, maximum period"),
    "most_per_day": Column("number", "maximo dia, max dia, max day, maximum day", _PIECES),
    "moulds_per_day": Column(
        "number", "max moldes dia, maximo moldes dia, moldes dia, max moulds day, max molds day"
    ),
    "capacity": Column("number", "capacidade, volume, litres, liters, litros", "l"),
    "hours": Column("number", "prep hours, preparation hours, horas preparo, preparo h, horas"),
    "min": Column("percent", "minimo, minimum, teor min"),
    "max": Column("percent", "maximo, maximum, teor max"),
}

_CODE = {"item": "codigo, code, material"}
_ORDER = "order item quantity|open due|due_period"
_ANY_ORDER = "line customer late_cost delivery release release_period status unit"
_ANY_ORDER += " line_status delivery_status closed on_hold rejection"
_ORDER_MORE = f"{_ANY_ORDER} shipped invoiced cancelled"
_WHEN = "date, data, dia, day, posting date, data movimento, data lancamento"
_CHANGEOVER = "from|attribute to|attribute", "minutes cost resource"
TABLES = {
    "items": Table(
        "itens, pecas, produtos, products, parts",
        "item",
        "alloy weight holding_cost late_cost end_value price yield syrup syrup_per_unit "
        "description lead_time lead_days multiple most_per_period most_per_day moulds_per_day "
        "unit net_weight min_stock shortfall_cost shelf_life",
        {"item": "codigo, code", "alloy": "material"},
    ),
    "orders": Table("pedidos, encomendas, carteira, order book", _ORDER, _ORDER_MORE, _CODE, True),
    "demand": Table("demanda", _ORDER, _ORDER_MORE, _CODE, True),
    "stock": Table(
        "estoque, estoques, estoque inicial, opening stock",
        "item quantity",
        "unit at expires status",
        _CODE
        | {
            "quantity": "stock, estoque, saldo, on hand, qty on hand, on hand qty, "
            "quantity on hand, unrestricted, actual qty, inventory, saldo fisico, qty stock, "
            "balance, balance qty, "
            "saldo atual, saldo estoque, estoque atual, qtd estoque, qtde estoque, stock qty",
            "at": "counted at, counted on, count date, data contagem, contado em",
        },
        exported=True,
    ),
    "forecast": Table(
        "forecasts, sales forecast, previsao, previsoes, previsao vendas, previsao demanda",
        "item from quantity",
        "to unit",
        _CODE
        | {
            "from": "start, begin, inicio, month, mes, week, semana, date, data, period, periodo",
            "to": "end, until, fim, ate",
            "quantity": "forecast, previsao, sales, vendas, demand, demanda",
        },
        dates="from to",
    ),
    "units": Table("unidades, unidades medida, conversoes", "unit factor", "item", _CODE),
    "furnaces": Table(
        "fornos",
        "furnace",
        "capacity min_load heats heats_per_day heat_minutes heat_cost ingot_cost set_up_for",
        {"capacity": "capacity kg, capacidade kg, max load kg, carga maxima kg, carga maxima"},
    ),
    "rates": Table(
        "taxas, velocidades, speeds, line speeds", "item resource rate", "unit_cost min_lot", _CODE
    ),
    "alloys": Table("ligas", "alloy", "setup_cost metal_cost", {"metal_cost": "custo kg, cost kg"}),
    "changeovers": Table("trocas", *_CHANGEOVER),
    "changeover_minutes": Table("changeovers minutes, tempos troca", *_CHANGEOVER),
    "changeover_costs": Table("changeovers cost, changeover cost, custos troca", *_CHANGEOVER),
    "syrups": Table("xaropes", "syrup min_batch max_batch"),
    "tanks": Table(
        "tanques",
        "tank capacity",
        "min_batch minutes hours lines",
        {
            "min_batch": "min litres, min liters, litros min, volume minimo",
            "minutes": "prep minutes, preparation minutes, minutos preparo, preparo min",
        },
    ),
    "working_hours": Table(
        "horarios, horario, horario trabalho, horarios trabalho, horas trabalho, jornada, "
        "expediente, work hours",
        "day",
        "from to resource",
        {"from": "start, begin, inicio, entrada, das", "to": "end, fim, termino, saida, ate, as"},
    ),
    "patterns": Table("padroes", "pattern"),
    "production_costs": Table("custos producao", "item period cost", "", _CODE),
    "materials": Table("materiais, materias primas", "material cost", "available", exported=True),
    "specs": Table("especificacoes, specifications", "alloy element", "min max"),
    "history": Table(
        "", "order item quantity due|due_period placed|placed_period", _ANY_ORDER, _CODE, True
    ),
    "production": Table(
        "producao, apontamentos",
        "resource item quantity",
        "scrap id unit at time",
        _CODE
        | {
            "quantity": "produced, produzido, good, boas, qtd produzida",
            "at": f"{_WHEN}, production date, data producao, made on, data apontamento",
        },
    ),
    "shipments": Table(
        "entregas, expedicao, deliveries",
        "order item quantity",
        "line id period unit at time",
        _CODE
        | {
            "at": f"{_WHEN}, ship date, shipped on, delivery date, data entrega, "
            "data saida, data expedicao, data envio, data faturamento"
        },
    ),
    "schedule": Table(
        "programacao",
        "resource period item quantity",
        "slot material start tank",
        {"material": "alloy, liga, syrup, xarope"},
        exported=True,
    ),
}
NOT_OF_A_PLANT = ("production", "shipments", "schedule")
IGNORE = "ignore"
"""Under [columns], it lists the headers that are not to be read."""
