"""The cells of a workbook's sheets, as the person who saved it saw them."""

from __future__ import annotations

import io
import re
import zipfile
import zlib
from typing import Any

from python_calamine import CalamineError, CalamineWorkbook

from tightlift.config.labels import listing, match_label
from tightlift.errors import TightliftError

ERROR_CELL = re.compile(rb'(<(?:\w+:)?c [^>]*?\bt=")e"')
NEVER_CALCULATED = re.compile(
    rb'(<c r="\w+"(?: s="\d+")?)(?: t="n")?>(<f[^<>]*(?:/>|>[^<]*</f>))(?:<v ?/>|<v></v>)?</c>'
)


def read_sheets(data: bytes, only: str | None) -> dict[str, Any]:
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(_with_errors_as_text(data)))
        names = book.sheet_names
        if only is not None:
            if (found := match_label(only, names)) is None:
                raise TightliftError(f"There is no sheet '{only}'. The sheets are {listing(names)}.")
            names = [found]
        return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names}
    except (CalamineError, zipfile.BadZipFile, zlib.error) as error:
        raise TightliftError(f"Cannot read it as a workbook ({error}). Save it as .xlsx with no password.") from None


def _with_errors_as_text(data: bytes) -> bytes:
    """The reader gives #DIV/0!, and a formula with no stored value, as an empty cell, which would count as zero."""
    if not data.startswith(b"PK"):
        return data
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(changed := io.BytesIO(), "w") as copy:
        for name in given.namelist():
            part = given.read(name)
            if name.startswith("xl/worksheets/") and name.endswith(".xml"):
                if b't="e"' in part:
                    part = ERROR_CELL.sub(rb'\1str"', part)
                if b"<f" in part:
                    part = NEVER_CALCULATED.sub(rb'\1 t="str">\2<v>a formula that was never calculated</v></c>', part)
            copy.writestr(name, part)
    return changed.getvalue()
