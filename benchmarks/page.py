"""How long each view of the page takes with 4,000 order lines, under the policy `edd`.

Give it a plant's folder, or it generates a jobbing foundry of that size.
"""

import shutil
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from urllib.parse import urlencode

from measuring import row

from daemon import daemon, lines, settled, timed
from rollplan.config.examples import write_example

LINES, REPEATS = 4000, 5
TABS = "head", "now", "day", "sheets", "week", "week?by=item", "schedule", "orders", "stock"


def main(given: str | None = None) -> None:
    with TemporaryDirectory() as name:
        plant = Path(name)
        if given:
            shutil.copytree(given, plant, dirs_exist_ok=True)
        else:
            write_example("heats", plant)
        with daemon(plant, "page.db", 'method = "edd"\non = []') as (client, _):
            settled(client)
            if not given:
                timed(
                    client,
                    "api/v1/orders",
                    lines(0, LINES - client.get("api/v1/orders").json()["total"]),
                )
                timed(client, "api/v1/replan", {})
                settled(client)
            book = client.get("api/v1/orders").json()
            order, item = (book["items"][-1][key] for key in ("order", "item"))
            asked = {"orders": {"search": order}, "order": {"order": order}, "item": {"item": item}}
            views = *TABS, "history", *(f"{tab}?{urlencode(x)}" for tab, x in asked.items())
            row(f"With {book['total']:,} order lines", "first after a report; again")
            for view in views:
                first, again = [], []
                for repeat in range(REPEATS):  # A report makes the daemon work all of it out anew.
                    count = {"id": f"{view} {repeat}", "type": "stock_counted", "item": item}
                    timed(client, "api/v1/events", [count | {"quantity": repeat}])
                    first.append(timed(client, f"page/{view}"))
                    again.append(timed(client, f"page/{view}"))
                row(view, f"{1000 * median(first):.0f} ms; {1000 * median(again):.0f} ms")


if __name__ == "__main__":
    main(*sys.argv[1:])
