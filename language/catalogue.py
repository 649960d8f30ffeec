"""The languages, and their translations: a folder each, with a .po file for each topic."""

from functools import cache
from gettext import GNUTranslations, NullTranslations
from io import BytesIO
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from babel.messages import Catalog

ENGLISH, PORTUGUESE = "en", "pt_BR"
LANGUAGES = {ENGLISH: "English", PORTUGUESE: "Português"}
"""Each with its own name for itself."""


@cache
def catalogue(language: str) -> "Catalog":
    from babel.messages import Catalog, pofile

    whole = Catalog(language)
    whole.mime_headers = [("Plural-Forms", "nplurals=2; plural=(n > 1);")]  # Babel's has three.
    for file in sorted(Path(__file__).with_name(language).glob("*.po")):
        with file.open("rb") as content:
            for message in pofile.read_po(content):
                if message.id:
                    whole[message.id] = message
    return whole


@cache
def translations(language: str) -> NullTranslations:
    if language == ENGLISH:
        return NullTranslations()
    from babel.messages import mofile

    compiled = BytesIO()
    mofile.write_mo(compiled, catalogue(language))
    return GNUTranslations(BytesIO(compiled.getvalue()))
