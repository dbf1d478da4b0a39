"""The zip archives that xlsx and ods files are, unpacked only as far as they are read, and never without bound."""

import io
import zipfile
from typing import IO, Any

from cellweb.measurements.reading import DataError
from cellweb.settings import MEGABYTE, limits

_MOST_UNPACKED = 5  # times the limit on a file, over all that one reading opens


class Archive(zipfile.ZipFile):
    def __init__(self, data: bytes) -> None:
        super().__init__(io.BytesIO(data))
        self.room = _MOST_UNPACKED * limits().max_upload_mb * MEGABYTE

    def is_large(self, name: str) -> bool:
        return self.getinfo(name).file_size > limits().max_upload_mb * MEGABYTE

    def stream(self, name: str) -> IO[bytes]:
        member = self.getinfo(name)
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise zipfile.BadZipFile("No spreadsheet writes this compression, and its output has no bound.")
        return io.BufferedReader(_Counted(super().open(member), self))


def too_large(times: int = 1) -> DataError:
    most = times * limits().max_upload_mb
    return DataError(f"The workbook unpacks to more than {most} MB. Save just the sheet you need, as CSV.")


class _Counted(io.RawIOBase):
    """Reading in pieces stops at a member's declared size, and fails its checksum if that size was false."""

    def __init__(self, source: IO[bytes], archive: Archive) -> None:
        self._source = source
        self._archive = archive

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        piece = self._source.read(len(buffer))
        self._archive.room -= len(piece)
        if self._archive.room < 0:
            raise too_large(_MOST_UNPACKED)
        buffer[: len(piece)] = piece
        return len(piece)
