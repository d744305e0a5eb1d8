"""The XML parts of a zip archive, read in memory and within the limit on unpacked size."""

from __future__ import annotations

import io
import zipfile
import zlib

from recognizer.errors import InputError
from recognizer.readers.markup import Element, as_utf8, parse_xml
from recognizer.readers.source import check_unpacked, named

_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, NotImplementedError)


class Archive:
    """Parts are named without regard to case, as Office names them. Only the parts that are read count as unpacked."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except _DAMAGE:
            raise InputError("the zip archive is damaged or cut short") from None
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in self._zip.infolist()}
        self._unpacked = 0

    def __contains__(self, name: str) -> bool:
        return name.lower() in self._parts

    def xml(self, name: str) -> Element:
        """The root element of a part."""
        if (part := self._parts.get(name.lower())) is None:
            raise InputError(f"the part {name} is missing from the archive")
        if part.flag_bits & 1:
            raise InputError("the zip archive is protected by a password")
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # the others unpack without bound
            raise InputError(f"the part {name} is packed by a method other than deflate")
        self._unpacked += part.file_size
        check_unpacked(self._unpacked)
        try:
            with self._zip.open(part) as file:
                data = file.read(part.file_size)
        except _DAMAGE:
            raise InputError(f"the part {name} of the archive is damaged") from None
        with named(name):
            return parse_xml(as_utf8(data))
