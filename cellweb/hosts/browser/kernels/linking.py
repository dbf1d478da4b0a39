"""Turns LLVM's object file into a module that can share Pyodide's memory, which llvmlite has no linker for.

The object is position-independent, and finds its constant tables from the imported `__memory_base` on. But its data
section would write them at address 0. So they move to a custom section, `tables`, which the loader copies to a block
that it allocates. The layout is that of the WebAssembly Core Specification, chapter 5, "Binary Format".
"""

from io import BytesIO

_HEADER = 8  # bytes: the magic number and the version
_CUSTOM, _DATA, _DATA_COUNT = 0, 11, 12
_ACTIVE_AT_CONSTANT = b"\x00\x41"  # a segment for memory 0, and then the opcode of `i32.const`


def _read_number(stream: BytesIO) -> int:
    """LEB128. None of those that are read here is negative."""
    number = shift = 0
    while True:
        (byte,) = stream.read(1)
        number |= (byte & 0x7F) << shift
        shift += 7
        if byte < 0x80:
            return number


def _number(number: int) -> bytes:
    if number < 0x80:
        return bytes([number])
    return bytes([number & 0x7F | 0x80]) + _number(number >> 7)


def _sized(content: bytes) -> bytes:
    return _number(len(content)) + content


def _tables(data_section: bytes) -> bytes:
    stream, tables = BytesIO(data_section), b""
    for _ in range(_read_number(stream)):
        if stream.read(2) != _ACTIVE_AT_CONSTANT:
            raise ValueError("LLVM wrote a kind of data segment that is not known here.")
        offset = _read_number(stream)
        stream.read(1)  # `end`
        tables = tables.ljust(offset, b"\0") + stream.read(_read_number(stream))
    return tables


def linked(object_file: bytes) -> bytes:
    stream = BytesIO(object_file)
    module, tables = stream.read(_HEADER), b""
    while kind := stream.read(1):
        content = stream.read(_read_number(stream))
        if kind[0] == _DATA:
            tables = _tables(content)
        elif kind[0] not in (_CUSTOM, _DATA_COUNT):
            module += kind + _sized(content)
    return module + bytes([_CUSTOM]) + _sized(_sized(b"tables") + tables)
