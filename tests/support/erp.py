"""A small ERP that knows the true orders and stock, and people who report to the daemon badly."""

import io
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import count

import openpyxl

ITEMS = "cola", "lemon"


@dataclass
class Line:
    order: str
    position: int
    item: str
    due: date
    ordered: int
    delivered: int = 0
    status: str = "open"
    closed_on: date | None = None

    @property
    def left(self):
        return max(0, self.ordered - self.delivered) if self.status == "open" else 0


class Erp:
    def __init__(self, random):
        self.random, self.lines, self.stock = random, [], dict.fromkeys(ITEMS, 0)
        self._ids = count(1)

    def open_orders(self):
        return sorted((x.order, x.item, x.due.isoformat(), x.left) for x in self.lines if x.left)

    def work(self, day):
        """A day passes. Returns the true reports of it."""
        random, reports = self.random, []
        for _ in range(random.randint(1, 3)):
            name = f"SO{next(self._ids)}"
            for n, days in enumerate(sorted(random.sample(range(2, 12), random.randint(1, 3))), 1):
                item, units = random.choice(ITEMS), 12 * random.randint(2, 30)
                self.lines.append(Line(name, 10 * n, item, day + timedelta(days), units))
        for hour, item in enumerate(ITEMS, 8):
            self.stock[item] += (units := 12 * random.randint(0, 60))
            reports.append(self._report(day, hour, "produced", item, units, resource="L1"))
        if self.stock["cola"] >= 12 and random.random() < 0.2:
            self.stock["cola"] -= 12
            reports.append(self._report(day, 11, "rejected", "cola", 12))
        for line in [x for x in self.lines if x.left or x.status == "held"]:
            reports += self._handle(line, day)
        return reports

    def _handle(self, line, day):
        chance = self.random.random()
        if line.status == "held":
            line.status = "open" if chance < 0.5 else "held"
        elif chance < 0.05:
            line.status, line.closed_on = self.random.choice(["cancelled", "held"]), day
        elif chance < 0.1:
            line.ordered = line.delivered + 12 * self.random.randint(1, 30)
        elif chance < 0.13 and not self._siblings(line):
            line.due += timedelta(3)
        elif line.due <= day + timedelta(1) and self.stock[line.item]:
            units = min(self.stock[line.item], line.left if chance < 0.8 else 12)
            self.stock[line.item] -= units
            line.delivered, line.closed_on = line.delivered + units, day
            shipment = self._report(day, 16, "shipped", line.item, units, order=line.order)
            return [] if self._siblings(line) else [shipment]  # Those only the export shows.
        return []

    def _siblings(self, line):
        return sum((x.order, x.item) == (line.order, line.item) for x in self.lines) > 1

    def _report(self, day, hour, kind, item, units, **more):
        about = {"id": f"e{next(self._ids)}", "type": kind, "at": f"{day} {hour:02}:00"}
        return about | {"item": item, "quantity": units} | more

    def _listed(self, day):
        """With the lines that have closed in the last two days."""
        recent = day - timedelta(2)
        return [x for x in self.lines if x.left or x.status == "held" or x.closed_on >= recent]

    def balances(self, day):
        """Only open lines, without positions, in cases of 12 or in bottles."""
        rows = [["Order No", "SKU", "Open Qty", "UoM", "Delivery date"]]
        for x in (x for x in self.lines if x.left):
            amount = (x.left // 12, "case of 12") if x.position == 10 else (x.left, "bottle")
            rows.append([x.order, x.item, *amount, x.due.isoformat()])
        return "open orders.csv", _csv(rows, ",")

    def carteira(self, day):
        """In Portuguese, with positions, statuses and a total."""
        words = {"open": "Em aberto", "cancelled": "Cancelado", "held": "Bloqueado"}
        rows = [["Pedido", "Item", "Produto", "Qtd. Pedida", "Qtd. Faturada", "Situação", "Prazo"]]
        for x in self._listed(day):
            word = "Faturado" if x.status == "open" and not x.left else words[x.status]
            rows.append(
                [x.order, x.position, x.item, x.ordered, x.delivered, word, f"{x.due:%d-%b-%Y}"]
            )
        rows.append(["Total", "", "", sum(row[3] for row in rows[1:])])
        return "carteira.csv", _csv([["Carteira de pedidos"], *rows], ";")

    def grouped(self, day):
        """A header of two rows, and an order's number on its first line only."""
        rows = [
            ["Order", "Item", "Quantity", "", "Due", "Line status"],
            ["", "", "Ordered", "Shipped"],
        ]
        last = None
        for x in self._listed(day):
            word = "on hold" if x.status == "held" else x.status
            rows.append([x.order, x.item, x.ordered, x.delivered, x.due.isoformat(), word])
        for before, row in zip(self._listed(day), rows[3:], strict=False):
            row[0] = "" if row[0] == before.order and len(rows) > 9 else row[0]
        if sum(not row[0] for row in rows[2:]) == 1:  # One such row alone is taken for a slip.
            for row in rows[2:]:
                row[0] = last = row[0] or last
        return "export.csv", _csv(rows, ",")

    def stock_report(self, day):
        """By batch, without what is sold out, and with a raw material. Now and then a workbook."""
        rows = [["Material", "Lote", "Saldo"], ["sugar", "S1", 900]]
        for item, units in self.stock.items():
            first = self.random.randint(0, units)
            rows += [[item, f"L{n}", x] for n, x in enumerate((first, units - first)) if x]
        rows += [["cola", "L0", 0]] * (not any(self.stock.values()))
        if day.day != 15:
            return "estoque.csv", _csv(rows, ";")
        book, content = openpyxl.Workbook(), io.BytesIO()
        for row in rows:
            book.active.append(row)
        book.save(content)
        return "estoque.xlsx", content.getvalue()


def _csv(rows, mark):
    return "".join(mark.join(map(str, row)) + "\r\n" for row in rows).encode()


def badly(report, random):
    """What people send for a true report, each with the days by which it is late."""
    late, chance = random.choice([0, 0, 0, 1, 2]), random.random()
    if chance < 0.15:
        return []
    if chance < 0.3:
        return [(late, report), (late + random.randint(0, 2), report)]
    if chance < 0.5:
        wrong = report | {"id": f"{report['id']} wrong", "quantity": report["quantity"] // 2}
        if report["type"] != "shipped":
            wrong["quantity"] = 10 * report["quantity"]
        undo = {"id": f"{report['id']} undo", "type": "reversed", "of": wrong["id"]}
        noticed = late + random.randint(0, 2)
        return [(late, wrong), (noticed, undo), (noticed, report)]
    return [(late, report)]
