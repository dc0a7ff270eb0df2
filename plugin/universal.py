"""Join Mach-O libraries for several processors in one file, laid out as Apple's <mach-o/fat.h> says."""

from __future__ import annotations

import struct
from collections.abc import Sequence

_FAT_MAGIC, _THIN_MAGIC = 0xCAFEBABE, 0xFEEDFACF
_FAT_HEADER = struct.Struct(">II")  # magic, slices
_SLICE = struct.Struct(">IIIII")  # processor, its subtype, offset, size, alignment
_THIN_HEADER = struct.Struct("<III")  # magic, processor, its subtype
_PAGE_BITS = 14  # a slice is mapped, so it starts on one of Apple Silicon's 16 kB pages


def joined(libraries: Sequence[bytes]) -> bytes:
    """Each is kept byte for byte, and so is its signature, which counts from the start of its slice."""
    whole = bytearray(_FAT_HEADER.pack(_FAT_MAGIC, len(libraries)) + bytes(_SLICE.size * len(libraries)))
    for index, library in enumerate(libraries):
        magic, *processor = _THIN_HEADER.unpack_from(library)
        if magic != _THIN_MAGIC:
            raise ValueError("Only 64-bit Mach-O libraries can be joined.")
        whole += bytes(-len(whole) % 2**_PAGE_BITS)
        _SLICE.pack_into(
            whole, _FAT_HEADER.size + index * _SLICE.size, *processor, len(whole), len(library), _PAGE_BITS
        )
        whole += library
    return bytes(whole)
