"""The zips of `make dist`, each unpacked in an empty folder."""

import functools
import hashlib
import plistlib
import re
import struct
import subprocess
import zipfile

import pytest

import rtsynth
from plugin import dist
from tests.rigs.downloads import needs_dist
from tests.rigs.hosts import BUILT, ClapHost, JuceHost, assert_same, engine, playing
from tests.rigs.sound import RATE_HZ

DIST = BUILT.parent / "dist"
FORMATS = {
    "linux-x86_64": ("vst3", "clap", "lv2"),
    "linux-aarch64": ("vst3", "clap", "lv2"),
    "windows": ("vst3", "clap"),
    "macos": ("vst3", "clap"),
}
NAMES = {kind: f"rtsynth-{rtsynth.__version__}-{kind}" for kind in (*FORMATS, "web")}
STARTS = {  # of a library for each system
    "linux-x86_64": rb"\x7fELF.{14}\x3e\0",
    "linux-aarch64": rb"\x7fELF.{14}\xb7\0",
    "windows": rb"MZ",
    "macos": rb"\xca\xfe\xba\xbe",
}
INTEL, APPLE, CODE_SIGNATURE, CODE_DIRECTORY = 0x01000007, 0x0100000C, 0x1D, b"\xfa\xde\x0c\x02"
pytestmark = [needs_dist(DIST / "SHA256SUMS"), pytest.mark.posix("modes")]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    @functools.cache
    def unpack(kind):
        folder = tmp_path_factory.mktemp(kind)
        with zipfile.ZipFile(DIST / f"{NAMES[kind]}.zip") as archive:
            for entry in archive.infolist():
                archive.extract(entry, folder)
                (folder / entry.filename).chmod(entry.external_attr >> 16)  # as unzip does
        assert [each.name for each in folder.iterdir()] == [NAMES[kind]]
        return folder / NAMES[kind]

    return unpack


def test_the_checksums_hold_and_cover_every_zip():
    done = subprocess.run(["sha256sum", "--check", "SHA256SUMS"], cwd=DIST, capture_output=True, text=True, check=True)
    assert set(done.stdout.splitlines()) == {f"{name}.zip: OK" for name in NAMES.values()}
    assert len(list(DIST.glob("*.zip"))) == len(NAMES)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_zip_holds_what_its_notes_say_built_for_its_system(kind, unpacked):
    folder = unpacked(kind)
    named = dict(re.findall(r"^ +(\S+) +to +(.*)", (folder / "README.txt").read_text(), re.MULTILINE))
    assert set(named) == {f"{name}.{each}" for name in ("rtsynth", "rtsynth-keys") for each in FORMATS[kind]}
    assert {each.name for each in folder.iterdir()} == {*named, "README.txt", "NOTICES.txt"}
    for name, place in named.items():
        assert name.split(".")[1] in place.lower()
        files = [each for each in (folder / name, *(folder / name).rglob("*")) if each.is_file()]
        libraries = [each for each in files if each.suffix not in (".ttl", ".plist") and each.name != "PkgInfo"]
        assert name.split(".")[0] in [each.stem for each in libraries]
        for library in libraries:
            assert re.match(STARTS[kind], library.read_bytes(), re.DOTALL) and library.stat().st_mode & 0o777 == 0o755


@pytest.mark.parametrize("kind", FORMATS)
def test_the_notices_credit_what_is_linked(kind, unpacked):
    text = (unpacked(kind) / "NOTICES.txt").read_text(encoding="utf-8")
    has_window = kind in ("linux-x86_64", "windows")
    expected = {
        **dict.fromkeys(["== Trained weights", "Filipe Coelho", "Alexandre Bique", "Zig contributors", "LLVM"], True),
        **dict.fromkeys(["== pugl", "Mikko Mononen", "Sean Barrett", "Bjoern Hoehrmann", "Bitstream"], has_window),
        "Steve Harris": "lv2" in FORMATS[kind],
        "mingw-w64": kind == "windows",
    }
    assert {words: words in text for words in expected} == expected


def test_the_page_is_whole(unpacked):
    folder, page = unpacked("web"), BUILT.parent / "web"
    assert "index.html" in (folder / "README.txt").read_text() and (folder / "NOTICES.txt").stat().st_size
    linked = re.findall(r'(?:src|href)="([\w./-]+)"', (folder / "index.html").read_text(encoding="utf-8"))
    assert "main.js" in linked and all((folder / name).exists() for name in linked)
    assert len(list(folder.rglob("*"))) == len(list(page.rglob("*"))) + 1


@pytest.mark.parametrize("kind", FORMATS["linux-x86_64"])
def test_the_linux_one_plays(kind, unpacked):
    plugin = (ClapHost if kind == "clap" else JuceHost)(unpacked("linux-x86_64") / f"rtsynth.{kind}", RATE_HZ)
    assert_same(plugin.play(playing()), engine().process(playing()))


def slices(fat):
    for index in range(struct.unpack_from(">I", fat, 4)[0]):
        processor, subtype, offset, size, bits = struct.unpack_from(">5I", fat, 8 + 20 * index)
        assert offset % 2**bits == 0 and bits >= 14 and offset + size <= len(fat)
        assert struct.unpack_from("<3I", fat, offset) == (0xFEEDFACF, processor, subtype)
        yield processor, fat[offset : offset + size]


def signature_start(thin):
    at = 32
    for _ in range(struct.unpack_from("<I", thin, 16)[0]):
        command, size, start = struct.unpack_from("<3I", thin, at)
        if command == CODE_SIGNATURE:
            return start
        at += size
    return None


def assert_signed(thin, start):
    """Every page before the signature has its hash in it."""
    directory = thin.index(CODE_DIRECTORY, start)
    hashes, _, _, count, limit, _, _, _, bits = struct.unpack_from(">5I4B", thin, directory + 16)
    pages = [hashlib.sha256(thin[at : min(at + 2**bits, limit)]).digest() for at in range(0, limit, 2**bits)]
    assert limit == start and thin[directory + hashes :][: 32 * count] == b"".join(pages)


def test_the_macos_bundles_are_distinct_universal_and_signed_for_apple_silicon(unpacked):
    identifiers = set()
    for contents in unpacked("macos").glob("*/Contents"):
        description = plistlib.loads((contents / "Info.plist").read_bytes())
        identifiers.add(description["CFBundleIdentifier"])
        thins = dict(slices((contents / "MacOS" / description["CFBundleExecutable"]).read_bytes()))
        assert set(thins) == {INTEL, APPLE} and signature_start(thins[APPLE])
        for thin in thins.values():
            assert (b"_clap_entry" if contents.parent.suffix == ".clap" else b"_GetPluginFactory") in thin
            if start := signature_start(thin):
                assert_signed(thin, start)
    assert len(identifiers) == 4 and identifiers > {"rtsynth.rtsynth.vst3", "rtsynth.rtsynth.clap"}


def test_with_a_system_unbuilt_it_says_so_and_keeps_the_old_zips(tmp_path):
    (old := tmp_path / "rtsynth-0.0.1-web.zip").touch()
    with pytest.raises(SystemExit, match="make dist"):
        dist.write_downloads(tmp_path, tmp_path)
    assert old.exists()
