"""Sentences that were made in English, as a reader of Portuguese is shown them."""

import errno
import os
from string import Formatter

import pytest
from messages import entries, forms

from rollplan.config.files import read_toml
from rollplan.config.records import Faults, Record, name_some
from rollplan.config.sheets.headers import Vocabulary, table_named
from rollplan.config.sheets.schema import TABLES
from rollplan.config.values import AMOUNT
from rollplan.language import PORTUGUESE, speaking
from rollplan.language.patterns import MESSAGE
from rollplan.language.sentences import NAMES, translated
from rollplan.models.errors import InputError

NAME = "Pote 1,200.5/Mon/2027-01-04"
"""A user's name, with what would be rewritten in a number or a date."""


@pytest.fixture(autouse=True)
def in_portuguese():
    with speaking(PORTUGUESE):
        yield


def test_no_message_is_taken_for_another_and_names_stay_as_they_are():
    samples = {"": ("Pote/1,200.5/Mon",) * 2, "number": ("1,234.5", "1.234,5")}
    samples |= {"date": ("2027-01-04", "04/01/2027"), "names": ("A, B and 7 more", "A, B e mais 7")}
    faults, tried = [], 0
    for place, entry in entries():
        for english, ours in zip(forms(entry.id), forms(entry.string), strict=True):
            parts = [] if "%(" in english else list(Formatter().parse(ours))
            given = {name: form for _, name, form, _ in parts if name and form.isidentifier()}
            if given and "!r" not in english:
                given["count"] = "number"
                names = [name for _, name, _, _ in Formatter().parse(english) if name]
                values = {x: samples.get(given.get(x, ""), ("Xyz", "Xyz")) for x in names}
                said = english.format_map({name: value for name, (value, _) in values.items()})
                right = "".join(text + values.get(name, ("", ""))[1] for text, name, _, _ in parts)
                tried += 1
                if (found := translated(said, entry.context or MESSAGE)) != right:
                    faults.append(f"{place}: {said!r} gave {found!r}")
    assert tried > 300 and not faults, "\n".join(faults)


@pytest.mark.parametrize(
    ("english", "portuguese"),
    [
        (
            "Heat 2 of furnace F1 in period 3 weighs 1,020.5 kg, 20.5 kg over the furnace's "
            "capacity of 1,000 kg.",
            "A fornada 2 de F1 no período 3 pesa 1.020,5 kg, 20,5 kg acima da capacidade do "
            "forno, de 1.000 kg.",
        ),
        (
            "It was overdue already. The plan is frozen up to period 2. F1 and F2 are full: 1 heat "
            "in period 3, all taken. F1 is down for part of that time.",
            "Já estava atrasado. O plano está congelado até o período 2. F1 e F2 estão "
            "lotados: 1 fornada no período 3, sem espaço livre. Há parada em F1 em parte desse "
            "tempo.",
        ),
        (
            "The moulding crew is full on Saturday 15 May: 80 moulds in a period.",
            "A moldagem está no limite em 15 de maio (sábado): 80 moldes por período.",
        ),
        (
            "The plant's files are not in force: week of 5/orders to ship.xlsx, sheet Stock, row "
            '12, column Due: found "1.5", expected a whole number from 1 to 1,000',
            "Os arquivos da fábrica não estão em vigor: week of 5/orders to ship.xlsx, aba Stock, "
            'linha 12, coluna Due: consta "1.5"; esperava-se um número inteiro de 1 a 1.000',
        ),
        (
            "Not in the changeovers table, so free: Cola to Lime, Lime to Cola and 1,200 more.",
            "Fora da tabela de trocas e, por isso, sem custo: Cola para Lime, Lime para Cola e "
            "mais 1.200.",
        ),
        (
            "Ref. Stock cannot be made: no line has a rate for it.",
            "Não é possível produzir Ref. Stock: nenhuma linha tem taxa de produção para ele.",
        ),
        (
            "From a later version, 1,200.5 of it. It was overdue already.",
            "From a later version, 1,200.5 of it. Já estava atrasado.",
        ),
    ],
)
def test_a_sentence_is_translated_with_its_parts(english, portuguese):
    assert translated(english) == portuguese
    with speaking("en"):
        assert translated(english) == english


@pytest.mark.parametrize(
    "cell", ["x; there is no plan yet; y", "a, expected a name", "{0} %(n)s", "2 heats", NAME]
)
def test_a_cell_that_reads_like_a_message_is_quoted_as_it_is(cell):
    Record({"kg": cell}, "the body", faults := Faults(), "field").need("kg", AMOUNT)
    assert translated(faults[0]) == (
        f'os dados enviados, campo kg: consta "{cell}"; esperava-se um número de 0 para cima, '
        "como 13.75"
    )


def test_a_list_of_names_changes_only_at_its_end():
    names = [NAME, "heat", "2 lots", "Stock", "a or b", "x", "y"]
    assert translated(name_some(names), NAMES) == f"{', '.join(names[:5])} e mais 2"


def test_the_system_s_and_the_toml_parser_s_words_are_translated(tmp_path):
    denied = f"a.csv: cannot be read ({os.strerror(errno.EACCES)})"
    assert translated(denied) == "a.csv: não foi possível ler (permissão negada)"
    (path := tmp_path / "plant.toml").write_text("kind = heats\n")
    with pytest.raises(InputError) as caught:
        read_toml(path)
    assert translated(caught.value).endswith("TOML válido: valor inválido (na linha 1, coluna 8)")


def test_a_table_or_a_column_that_a_fault_asks_for_is_read_under_that_name():
    for table, about in TABLES.items():
        assert table_named(translated(table, "table_name").partition(" (")[0]) == table
        for name in about.required.replace("|", " ").split():
            found = Vocabulary(table, ()).column(translated(name, "header"))
            assert found and found[1] == name, (table, name)


def test_a_long_text_is_not_cut_in_every_way():
    sentence = "It was overdue already. "
    assert translated(sentence * 30) == "Já estava atrasado. " * 30
    riddle = "a, b: found c, expected d or " * 130
    assert translated(riddle) == riddle
