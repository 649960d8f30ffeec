"""Who gets which language."""

from datetime import date, datetime

import pytest
from build import bottler, order
from fastapi import FastAPI, HTTPException
from fastapi.testclient import TestClient

from rollplan.cli import main
from rollplan.daemon.web.languages import LanguageChoice
from rollplan.language import PORTUGUESE, ngettext, speaking, spoken
from rollplan.language.choice import SETTING
from rollplan.models.reading import Exports, InboxRules, Reading
from rollplan.reports.content import formatting as f
from rollplan.reports.content.readings import short_place
from rollplan.reports.html.pages import environment

app = FastAPI()
app.add_middleware(LanguageChoice)


@app.get("/api/v1/language")
@app.get("/page/language")
def language():
    return spoken()


@app.get("/api/v1/refusal")
def refusal():
    raise HTTPException(404, ["there is no plan yet", "Pedido 7"])


@pytest.fixture(autouse=True)
def no_setting(monkeypatch):
    monkeypatch.setenv(SETTING, "")


@pytest.mark.parametrize(
    ("path", "setting", "headers", "chosen"),
    [
        ("api/v1", "", {}, "en"),
        ("api/v1", "pt", {}, "en"),
        ("api/v1", "pt", {"accept-language": "*"}, "en"),
        ("api/v1", "", {"accept-language": "pt-BR,pt;q=0.9,en;q=0.8"}, "pt_BR"),
        ("page", "", {"accept-language": "de, en;q=0.3, PT-pt;q=0.5"}, "pt_BR"),
        ("page", "", {"accept-language": "en-GB,pt"}, "en"),
        ("page", "", {"accept-language": "pt;q=0,;;q=,../.."}, "en"),
        ("page", "pt_BR.UTF-8", {}, "pt_BR"),
        ("page", "pt", {"accept-language": "en"}, "pt_BR"),
        ("page", "pt", {"accept-language": "pt", "cookie": "language=en"}, "en"),
        ("page", "", {"accept-language": "pt", "cookie": "language=xx"}, "pt_BR"),
    ],
)
def test_the_cookie_chooses_then_the_setting_then_the_browser(
    monkeypatch, path, setting, headers, chosen
):
    monkeypatch.setenv(SETTING, setting)
    answer = TestClient(app).get(f"/{path}/language", headers=headers)
    assert answer.json() == chosen
    assert answer.headers["vary"] == "Accept-Language, Cookie"


def test_a_refusal_is_in_the_language_that_was_asked_for():
    client = TestClient(app)
    assert client.get("/api/v1/refusal").json() == {"detail": ["there is no plan yet", "Pedido 7"]}
    answer = client.get("/api/v1/refusal", headers={"accept-language": "pt"})
    assert (answer.status_code, answer.json()) == (
        404,
        {"detail": ["ainda não há plano", "Pedido 7"]},
    )
    assert int(answer.headers["content-length"]) == len(answer.content)


def said(capsys, *arguments):
    with pytest.raises(SystemExit):
        main([*map(str, arguments)])
    return " ".join("".join(capsys.readouterr()).split())


def test_commands_follow_the_setting_and_write_the_same_data(tmp_path, capsys, monkeypatch):
    monkeypatch.setenv("LANG", "pt_BR.UTF-8")
    plan = "plan", tmp_path / "a", "--method", "edd", "--out"
    assert "Put in your own plant" in said(capsys, "init", "bottling", tmp_path / "a")
    assert "The plant's files are in order." in said(capsys, "check", tmp_path / "a")
    said(capsys, *plan, tmp_path / "en.csv")
    assert "Plano viável, pelo método edd" in said(
        capsys, "--language", "pt", *plan, tmp_path / "pt.csv"
    )
    assert (tmp_path / "en.csv").read_bytes() == (tmp_path / "pt.csv").read_bytes()
    assert spoken() == "en"

    monkeypatch.setenv(SETTING, "pt")
    (tmp_path / "a" / "orders.csv").write_text("pedido;produto;quantidade\n1;cola-2l;5\n")
    assert (
        "orders.csv, linha 1: o cabeçalho não tem a coluna data de entrega ou período de entrega."
    ) in said(capsys, "check", tmp_path / "a")
    assert "esperava-se en ou pt, e não 'fr'" in said(capsys, "--language", "fr", "methods")


def test_the_inbox_reports_in_the_setting_s_language_and_the_api_in_english(
    start, tmp_path, monkeypatch
):
    monkeypatch.setenv(SETTING, "pt")
    exports = Exports(inbox=InboxRules(frozenset({"orders"})))
    plant = bottler(*(order(f"S{n}", "cola", 10, 2) for n in range(10)), exports=exports)
    daemon = start(plant, inbox=(inbox := tmp_path / "inbox"))
    (inbox / "few.csv").write_text("order,item,due_period,quantity\nS0,cola,2,10\n")
    (inbox / "bad.csv").write_text(bad := "order,item,due_period,quantity\nS0,cola,2,dez\n")
    daemon.settle()
    fault = 'linha 2, coluna quantity: consta "dez"; esperava-se um número inteiro de 0 para cima'
    assert (inbox / "refused/bad.csv.txt").read_text("utf-8") == f"bad.csv, {fault}\n"
    assert "mas não traz 9 de 10 itens" in (inbox / "waiting/few.csv.txt").read_text("utf-8")
    assert "but it lacks 9 of the 10 open lines" in daemon.get("/status")["troubles"][0]

    def refusal(**headers):
        return daemon.client.post("/orders/file", content=bad, headers=headers).json()["detail"]

    assert refusal(cookie="language=pt_BR") == [f"o arquivo, {fault}"]
    rejected = [{"id": "r", "type": "rejected", "item": "cola", "quantity": 3}]
    answer = daemon.client.post("/events", json=rejected, headers={"accept-language": "pt"}).json()
    assert answer["warnings"] == ["apontamento 1: só havia 0 de cola em estoque para refugar."]
    assert refusal()[0].startswith('the file, row 2, column quantity: found "dez", expected')


def test_figures_and_dates_are_written_as_the_language_writes_them():
    def written():
        amounts = f.money(-1234.5), f.money(-0.001), f.units(1200), f.percent(0.0512)
        days = f.day(date(2027, 5, 15)), f.day(datetime(2027, 1, 4, 6), year=True)
        return " | ".join((*amounts, *days, f.counted(1200, "heat"), f.counted(0, "lot")))

    assert written() == (
        "-1,234.50 | 0.00 | 1,200 | 5.12% | Sat 15 May | Mon 2027-01-04 06:00 | 1,200 heats "
        "| 0 lots"
    )
    with speaking(PORTUGUESE):
        assert written() == (
            "-1.234,50 | 0,00 | 1.200 | 5,12% | sáb 15/05 | seg 04/01/2027 06:00 | 1.200 fornadas "
            "| 0 lotes"
        )


def test_a_template_does_not_keep_its_first_reader_s_language():
    template = environment().from_string("{{ 1234.5 | money }} {{ 2 | counted('heat') }}")
    with speaking(PORTUGUESE):
        assert template.render() == "1.234,50 2 fornadas"
    assert template.render() == "1,234.50 2 heats"


def test_a_workbook_s_sheet_is_named_in_the_language():
    with speaking(PORTUGUESE):
        assert short_place(Reading("a/plant.xlsx, sheet Stock")) == "aba Stock"


def test_plurals_are_translated():
    with speaking(PORTUGUESE):
        words = [ngettext("{count} heat", "{count} heats", n).split()[1] for n in (0, 1, 1.5, 2)]
    assert words == ["fornadas", "fornada", "fornadas", "fornadas"]
