"""The licences of what is linked into one system's plug-ins, read from the installed sources."""

from __future__ import annotations

import re
import sys
import textwrap
from pathlib import Path

from native.notices import toolchain_licence
from plugin.systems import SYSTEMS

_MIT_TERMS = r"Permission is hereby granted.*"
_PUBLIC_DOMAIN_CHOICE = r"This software is available under 2 licenses.*?(?=\*/)"


def licences(name: str, dpf: Path) -> dict[str, str]:
    system = SYSTEMS[name]
    return {
        "DPF": _read(dpf / "LICENSE"),
        "Base64, in DPF": _excerpt(dpf / "distrho/extra/Base64.hpp", r" *Copyright[^\n]*Nyffenegger.*?(?=\*/)"),
        "CLAP": _under_mit(_excerpt(dpf / "LICENSING.md", r"\d{4}-\d{4} Alexandre Bique")),
        **({"LV2": _lv2(dpf / "distrho/src/lv2")} if "lv2" in system.libraries else {}),
        **(_drawing(dpf / "dgl/src") if system.has_window else {}),
        **_runtime(name),
    }


def _lv2(headers: Path) -> str:
    """Its headers share the ISC terms, but not their authors."""
    texts = [text for text in map(_read, headers.glob("*.h")) if "Permission to use, copy, modify" in text]
    authors = {line for text in texts for line in re.findall(r"^\W*(Copyright .*)", text, re.MULTILINE)}
    return "\n".join([*sorted(authors), "", _excerpt(headers / "lv2.h", r" *Based on LADSPA.*?(?=\*/)")])


def _drawing(sources: Path) -> dict[str, str]:
    nanovg = sources / "nanovg"
    return {
        "pugl": _read(sources / "pugl-upstream/COPYING"),
        "NanoVG": _read(nanovg / "LICENSE.txt"),
        "Font Stash, in NanoVG": _excerpt(nanovg / "fontstash.h", r"// Copyright.*?distribution\.").replace("//", ""),
        "UTF-8 decoder, in NanoVG": _under_mit(_excerpt(nanovg / "fontstash.h", r"[\d-]+ Bjoern Hoehrmann[^\n]*")),
        "stb_truetype, in NanoVG": _excerpt(nanovg / "stb_truetype.h", _PUBLIC_DOMAIN_CHOICE),
        "stb_image, in NanoVG": _excerpt(nanovg / "stb_image.h", r"This software is (in the|available).*?(?=\*/)"),
        "DejaVu Sans": _read(sources / "resources/LICENSE-DejaVuSans.ttf.txt"),
    }


def _runtime(system: str) -> dict[str, str]:
    places = {
        "Zig's runtime": "LICENSE",
        "musl's arithmetic, in Zig's runtime": "lib/libc/musl/COPYRIGHT",
        "LLVM's libc++": "lib/libcxx/LICENSE.TXT",
        "LLVM's libc++abi": "lib/libcxxabi/LICENSE.TXT",
    }
    if system != "macos":  # which has its own
        places["LLVM's libunwind"] = "lib/libunwind/LICENSE.TXT"
    if system == "windows":
        places["MinGW-w64's runtime"] = "lib/libc/mingw/COPYING"
    return {name: toolchain_licence(place) for name, place in places.items()}


def _under_mit(holder: str) -> str:
    """DPF carries these with the name of their author alone, so the terms come from our copy of the same licence."""
    return f"MIT License\n\nCopyright (c) {holder}\n\n{_excerpt(Path(__file__).parents[1] / 'LICENSE', _MIT_TERMS)}"


def _excerpt(path: Path, pattern: str) -> str:
    if not (found := re.search(pattern, _read(path), re.DOTALL)):
        sys.exit(f'The licence in "{path}" has changed. Use DPF 1.6, or bring plugin/licences.py up to date.')
    return textwrap.dedent(found[0])


def _read(path: Path) -> str:
    if not path.is_file():
        sys.exit(f'"{path}" is missing, and its licence must go with the plug-in. Use a whole copy of DPF.')
    return path.read_text(encoding="utf-8", errors="replace")
