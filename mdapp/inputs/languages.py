"""The language of a text tells its legacy Windows encoding."""

import re
from typing import NamedTuple


class _Language(NamedTuple):
    encoding: str
    letters: str  # beyond ASCII
    common_words: str  # in ASCII, so that they read the same in every encoding


_LANGUAGES = (
    _Language("cp1252", "é", "the and of is that with what when this from"),
    _Language("cp1252", "äöüß", "der die das und ist mit nicht wenn eine wird"),
    _Language("cp1252", "àâçéèêëîïôùûüœ", "le la les et est une des dans que pour"),
    _Language("cp1252", "áéíñóúü", "el la los las que una con del por es"),
    _Language("cp1252", "àèéìòù", "il la che di una con della per sono gli"),
    _Language("cp1252", "àáâãçéêíóôõú", "os que uma com da do em para mais quando"),
    _Language("cp1252", "éèëï", "het een van en is dat met niet wordt voor"),
    _Language("cp1252", "åäöæøé", "och og att det som med av en inte ikke"),
    _Language("cp1250", "ąćęłńóśźż", "jest nie na do oraz dla przez jak gdy czy"),
    _Language("cp1250", "áäčďéěíĺľňóôŕřšťúůýž", "je se na pro jak ale nebo jsou aby ako"),
    _Language("cp1250", "áéíóöőúüű", "az egy hogy nem van vagy mint meg csak akkor"),
    _Language("cp1254", "çğıİöşü", "bir ve bu ile daha gibi olan olarak kadar ama"),
)
_IN_ANY_SCIENCE = "Ååöüµªº"
_LEAST_LEAD = 2  # common words


def is_in_its_language(text: str, encoding: str) -> bool:
    """Whether the common words point clearly to a language of this encoding, whose letters the text has."""
    words = set(re.findall(r"\w+", text.lower()))
    votes = {language: len(words & set(language.common_words.split())) for language in _LANGUAGES}
    letters = {letter for letter in text if letter.isalpha() and not letter.isascii()}

    most = max(votes.values())
    most_in_other_encodings = max(count for language, count in votes.items() if language.encoding != encoding)
    if most < most_in_other_encodings + _LEAST_LEAD:
        return False
    winners = [language for language, count in votes.items() if count == most]
    return any(letters <= {*each.letters, *each.letters.upper(), *_IN_ANY_SCIENCE} for each in winners)
