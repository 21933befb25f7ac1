"""What a header says: a name, a unit, a load, and the quantities that the name can mean."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from swelllib._vocabulary import (
    QUANTITIES,
    is_chinese,
    key,
    label_kind,
    mentions,
    spellings,
    trimmed,
    without,
)
from swelllib.reading._cells import is_number, value_of
from swelllib.reading._convert import converter, is_soil_unit, is_unit, kilopascals

LONGEST = 200
_BRACKETED = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))")
_WIDE_SIGNS = str.maketrans("（）［］【】％，", "()[][]%,")
_MODIFIED_INDEX = re.compile(r"I['′’]_?p|(I_?p|PI)['′’]", re.IGNORECASE)  # not the plasticity index
_AMOUNT = re.compile(r"(?<![\d.,])(\d+(?:[.,]\d+)*)[ _]?((?:[kKM] )?[A-Za-z]+(?:/[A-Za-z]+[2²])?)")
_NAME = re.compile(
    r"\b([^\W\d_]{2,}?)[ _-]?(?:(?<=[ _-])[A-Z]{1,3}\d*|\d+[A-Za-z]?)(?![^\W_])"
)  # Soil A, BH2


@cache
def vocabulary(unsure: bool = False) -> dict[str, set[str]]:
    """The quantities by the key of each of their sure, or else unsure, spellings."""
    found: dict[str, set[str]] = {}
    for name, quantity in QUANTITIES.items():
        for spelling in (
            *(() if unsure else (name, quantity.symbol)),
            *spellings("quantities", name, unsure),
        ):
            found.setdefault(key(spelling), set()).add(name)
    return found


@lru_cache(maxsize=4096)
def meanings(name: str) -> set[str]:
    """The quantities that `name` can stand for.

    >>> meanings("Initial water content, w0"), meanings("Humedad natural"), meanings("Final water content")
    ({'water_content'}, {'water_content'}, set())
    """
    if _MODIFIED_INDEX.fullmatch(name):
        return set()
    name = re.sub(r"^[-−] ?#?200$", "minus 200", name[:LONGEST])  # the sign would be lost as punctuation
    known, forms = vocabulary(), [*trimmed(name, "initial"), key(without(name, "initial"))]
    for side in ("passing", "retained"):
        if mentions(name, side):
            forms.append(key(f"{side} {without(name, side, 'sieve')}"))
    if whole := next((form for form in forms if form in known), None):
        return known[whole]
    for form in forms:
        for at in range(1, len(form)):  # a name beside its symbol
            first, second = form[:at], form[at:]
            shared = known.get(first, set()) & known.get(second, set())
            if shared and (max(len(first), len(second)) > 4 or is_chinese(form)):
                return shared
    return set()


def is_symbol(name: str) -> bool:
    """Whether `name` is so short that other fields use it for other things."""
    return sum(map(str.isalnum, name)) <= 3 and not is_chinese(name)


@lru_cache(maxsize=4096)
def split(header: str, raw: bool) -> tuple[str, str | None]:
    """The name in `header` and its unit, which is None if there is none.

    >>> split("Ps, kPa", raw=False), split("Void ratio (e)", raw=False), split("cp (J/(kg K))", raw=True)
    (('Ps', 'kPa'), ('Void ratio (e)', None), ('cp', 'J/(kg K)'))
    """
    if len(header) > LONGEST:
        return header, None
    text = header.translate(_WIDE_SIGNS)
    if (parts := _BRACKETED.fullmatch(text)) and parts[1]:
        name, unit = parts[1].rstrip(" ,_/"), (parts[2] or parts[3] or "").strip()
        repeats_name = not raw and meanings(name) & meanings(unit) and not is_soil_unit(unit)
        if name and not repeats_name and (parts[2] is not None or is_unit(unit)):
            return name if raw else _completed(name, unit), unit or "-"
    if not raw:
        for gap in re.finditer(r" (?:in|en|em) |[ ,/_]+|(?=%)", text):
            name, unit = text[: gap.start()], re.sub(r"_(per_)?", "/", text[gap.end() :])
            if unit and unit != "1" and is_soil_unit(unit) and meanings(name := _completed(name, unit)):
                return name, unit
        if text.startswith("%") and meanings(name := re.sub(r"^% ?(de )?", "", text)):
            return name, "%"
    return header, None


def _completed(name: str, unit: str) -> str:
    """`name` with the noun that its unit supplies: "Dry" in Mg/m3 is a dry density."""
    whole = f"{name} density"
    is_density = is_soil_unit(unit) and converter(unit, QUANTITIES["dry_unit_weight"])
    return whole if is_density and not meanings(name) and len(meanings(whole)) == 1 else name


def stem(header: str) -> str:
    """`header` up to its first bracket."""
    return re.split(r"(?<=.)[(\[（]", header)[0].strip()


def named_by(header: str) -> set[str]:
    """The quantities that a whole header can stand for, with its unit and any load or soil."""
    return {case.result} if (case := case_in(header)) else meanings(split(header, raw=False)[0])


def is_known(header: str, raw: bool = False) -> bool:
    """Whether `header` names a quantity. In a raw table none does."""
    return not raw and bool(named_by(header))


def misspelt(name: str) -> set[str]:
    """The quantities whose spelling `name` comes close to."""
    from difflib import get_close_matches

    sizes = re.findall(r"\d+", name)  # another sieve is no slip of the pen
    long = [known for known in vocabulary() if len(known) > 6 and re.findall(r"\d+", known) == sizes]
    close = get_close_matches(key(name[:LONGEST]), long, n=1, cutoff=0.88)
    return vocabulary()[close[0]] if close else set()


class Case(NamedTuple):
    """What sets a column of results apart from the others: a load in kPa or a soil, and as it is written."""

    value: float | str
    written: str
    result: str
    unit: str | None


@lru_cache(maxsize=4096)
def case_in(header: str) -> Case | None:
    """The load or the soil in a header of swell, or the soil in one of swelling pressure.

    >>> case_in("Swell (%) under 0.05 MPa"), case_in("Suction at 50 kPa")
    (Case(value=50.0, written='0.05 MPa', result='swelling_strain', unit='%'), None)
    >>> case_in("Soil B swell (%)").value
    'Soil B'
    """
    text = header[:LONGEST].translate(_WIDE_SIGNS)
    cases: list[tuple[re.Match[str], float | str]] = [
        (amount, float(f"{value_of(amount[1]) * size:.12g}"))
        for amount in _AMOUNT.finditer(text)
        if is_number(amount[1]) and (size := kilopascals(amount[2]))
    ]
    names = (_NAME.match(text, word.start()) for word in re.finditer(r"\w+", text))
    cases = cases or [(name, name[1]) for name in re.finditer("“(.+)”", text)]
    for found, value in cases or [(name, name[0]) for name in names if name and label_kind(name[1])]:
        rest = f"{text[: found.start()]} {text[found.end() :]}"
        if meanings(without(re.sub(r"[%@=]|/\W*$", " ", rest), "under_load")) == {"swelling_strain"}:
            unit = "%" if "%" in rest else "-" if re.search(r"[(\[]-[)\]]", rest) else None
            return Case(value, found[0], "swelling_strain", unit)
        name, unit = split(rest.strip(), raw=False)
        if isinstance(value, str) and unit and meanings(without(name, "joining")) == {"swelling_pressure"}:
            return Case(value, found[0], "swelling_pressure", unit)
    return None
