"""The one place where a user's file becomes a table."""

import codecs
import logging
import re
import tomllib
from pathlib import Path
from typing import Any

from trusscheck import limits
from trusscheck.errors import InputError, LimitError, unknown

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_LOOK_ALIKES = set("асеорхукАВСЕНКМОРТХ".encode("cp1251"))
_log = logging.getLogger("trusscheck")


def read_table(path: Path) -> dict[str, Any]:
    """Decimals stay text, so that they stay exact and keep their printed digits."""
    text = read_text(path)
    try:
        return tomllib.loads(text, parse_float=lambda typed: typed.replace("_", ""))
    except tomllib.TOMLDecodeError as error:
        raise _toml_error(str(error), text) from None
    except RecursionError:
        raise LimitError("lists or tables nest too deeply") from None
    except ValueError:
        raise LimitError(f"a number is past the limit of {limits.NUMBER_DIGITS} digits") from None


def keyword(value: object) -> object:
    """The format's own words match in any letter case."""
    return value.strip().lower() if isinstance(value, str) else value


def lookup(table: object, key: str) -> Any:
    """A key of a table that is not validated yet."""
    items = table.items() if isinstance(table, dict) else ()
    return next((value for typed, value in items if keyword(typed) == key), None)


def read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(limits.FILE_BYTES + 1)
    except FileNotFoundError:
        hint = unknown("file", path.name, (near.name for near in path.parent.glob("*.toml")))
        close = hint[hint.index(";") :] if "did you mean" in hint else ""
        raise InputError(f"no such file{close}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}") from None
    if len(data) > limits.FILE_BYTES:
        raise LimitError(f"larger than the limit of {limits.FILE_BYTES:,} bytes")
    encoding = _encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeError:
        raise InputError("not a text file in a known encoding; save it as UTF-8") from None
    if encoding.startswith("cp"):
        _log.warning("%s is not UTF-8; reading it as Windows-%s", path, encoding[2:])
    return _tidied(text)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    if data.count(0) > len(data) // 4:  # UTF-16 without a mark
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        data.decode()
    except UnicodeDecodeError as error:
        lenient = data.decode(errors="replace")
        if len(re.findall("[^\x00-\x7f]", lenient)) > 2 * lenient.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(f"line {line} has a stray byte in UTF-8 text; retype it") from None
        # Russian comes in whole words or as look-alikes in a formula; accents come singly.
        letters = {byte for byte in data if byte >= 0xC0}
        russian = re.search(rb"[\xc0-\xff]{3}", data) or letters & _CYRILLIC_LOOK_ALIKES == letters
        return "cp1251" if russian and letters else "cp1252"
    return "utf-8"


def _tidied(text: str) -> str:
    """Line ends of any system, and the invisible characters that pasting leaves."""
    text = re.sub(r"\r+\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a")
    return re.sub("[\u00a0\u2007\u2009\u202f]", " ", text)


def _toml_error(message: str, text: str) -> InputError:
    place = re.search(r" \(at line (\d+), column (\d+)\)", message)
    if not place:
        return InputError(f"not valid TOML: {message}; is a quote or a bracket left open?")
    line = text.split("\n")[int(place[1]) - 1]
    cause = f"not valid TOML: {message[: place.start()]}"
    if "\\" in line and re.search("escape|hex|Unicode", message, re.IGNORECASE):
        cause += "; in double quotes a backslash is special, so put LaTeX in 'single quotes'"
    elif line.startswith("```"):
        cause += "; remove this Markdown fence"
    elif re.search("[“”„‘’«»]", line):
        cause += '; use straight quotes (") in place of typographic ones'
    elif re.search(r"=\s*-?\d+,\d+\s*$", line):
        cause += "; put a number with a decimal comma in quotes"
    elif "overwrite" in message or "twice" in message or "Duplicate" in message:
        cause += "; the key or table is given twice"
    elif "Invalid value" in message:
        cause += "; text and formulas go in quotes"
    elif "inline table" in message or "initial character" in message:
        cause += "; a { table } stays on one line, and a key that is not ASCII goes in quotes"
    error = InputError(cause, text=line, at=int(place[2]) - 1)
    error.entry = f"line {place[1]}"
    return error
