"""Opening a source (text, workbook, Parquet or DataFrame) as batches of columns."""

import io
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, TypeAlias

from pvtkit.errors import InputError, briefly
from pvtkit.io.tables.batch import Batch
from pvtkit.io.tables.other_formats import refuse_binary
from pvtkit.io.tables.read_options import ReadOptions, file_and_sheet
from pvtkit.io.tables.text_batches import text_batches
from pvtkit.io.tables.typed_batches import frame_batch, parquet_batches, sheet_batch
from pvtkit.io.tables.workbook import COMPOUND_FILE, ZIP, read_sheet

# A path, "-" for standard input, an open file, or a pandas DataFrame.
Source: TypeAlias = Any

_PARQUET = b"PAR1"


def batches(source: Source, options: ReadOptions, words: Collection[str]) -> Iterator[Batch]:
    """Yield at least one batch. `words` are names that help to find the header."""
    if hasattr(source, "columns") and hasattr(source, "iloc"):
        yield frame_batch(source, options)
        return
    with ExitStack() as stack:
        if isinstance(source, str | os.PathLike) and source != "-":
            name, sheet = file_and_sheet(str(source))
            path = Path(name).expanduser()
            options = options if sheet is None else replace(options, sheet=sheet)
            if "\n" in name:
                raise InputError("The source must be a path; wrap pasted text in io.StringIO.")
            if os.path.isdir(path):  # noqa: PTH112 (Path.is_dir raises on a name that is too long)
                yield from parquet_batches(path, name, options)
                return
            try:
                stream: IO[bytes] = stack.enter_context(path.open("rb"))
            except (OSError, ValueError) as error:
                raise InputError(
                    f"Cannot read {name}: {getattr(error, 'strerror', error)}."
                ) from None
        else:
            name, stream = _stream(source)
        yield from _stream_batches(stream, name, options, words)


class _Held(io.BytesIO):
    name: str


def held_in_memory(source: Source) -> io.BytesIO | None:
    """Return the content of a source that can be read only once, such as a pipe; else None."""
    if isinstance(source, str | os.PathLike) and source != "-":
        with suppress(OSError, ValueError):
            if (path := Path(source).expanduser()).is_fifo():
                held = _Held(path.read_bytes())
                held.name = str(source)
                return held
        return None
    if not isinstance(source, str) and (hasattr(source, "columns") or not hasattr(source, "read")):
        return None
    name, stream = _stream(getattr(source, "buffer", source))
    held = _Held(stream.read())
    held.name = name
    return held


def _stream(source: Source) -> tuple[str, IO[bytes]]:
    if isinstance(source, str):
        return "standard input", _stream(getattr(sys.stdin, "buffer", sys.stdin))[1]
    if not hasattr(source, "read"):
        raise InputError(f"{briefly(source)} is not a path, an open file or a DataFrame.")
    name = str(getattr(source, "name", "the table"))
    if isinstance(source, io.BufferedReader):
        return name, source
    content = source.read()
    return name, io.BytesIO(content.encode() if isinstance(content, str) else content)


def _stream_batches(
    stream: Any, name: str, options: ReadOptions, words: Collection[str]
) -> Iterator[Batch]:
    opening = (stream.peek(32) if hasattr(stream, "peek") else stream.getvalue())[:32]
    refuse_binary(opening, name)
    if opening[:4] not in (ZIP, COMPOUND_FILE, _PARQUET):
        yield from text_batches(stream, name, options, words)
        return
    stream = stream if stream.seekable() else io.BytesIO(stream.read())
    if opening[:4] == _PARQUET:
        yield from parquet_batches(stream, name, options)
    else:
        yield sheet_batch(read_sheet(stream, options.sheet, name), name, options, words)
