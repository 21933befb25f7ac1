"""What every part shares: errors, quantities, spellings, units, and where the shipped files are."""

from swelllib._vocabulary._errors import InputError, concerning, require_choice
from swelllib._vocabulary._paths import COLLECTION, DATA, DOCS, NOTEBOOKS, files, locate
from swelllib._vocabulary._quantities import GRAVITY, QUANTITIES, RESULTS, Quantity
from swelllib._vocabulary._spellings import (
    hole_column,
    is_chinese,
    is_hole_name,
    is_one_of,
    key,
    label_columns,
    label_key,
    label_kind,
    mentions,
    spellings,
    trimmed,
    without,
)
from swelllib._vocabulary._units import PURE_NUMBER, Unit, is_unit, read_unit, tidy
from swelllib._vocabulary._wording import (
    amount,
    bullets,
    count,
    figures,
    listed,
    percent,
    rows_of,
    sentence,
    unit,
    words,
)
from swelllib._vocabulary._writing import csv_text, excel_copy, unguard, write_csv
