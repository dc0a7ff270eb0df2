"""A recipe reads the recordings of the manifest, and no others."""

import csv

import pytest

from rtsynth.errors import RtsynthError
from training import manifest


@pytest.fixture
def corpus(tmp_path):
    (tmp_path / "songs" / "train").mkdir(parents=True)
    for name in ("a_1.flac", "a_1.csv", ".DS_Store"):
        (tmp_path / "songs" / "train" / name).write_text(name)
    manifest.write(tmp_path, tmp_path / "list.csv", fonts=())
    return tmp_path


def test_the_listed_files_pass(corpus):
    assert manifest.checked(corpus, manifest.SONGS, corpus / "list.csv") == corpus


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [("a_1.csv", "edited", "is not the file"), ("a_1.flac", None, "is missing"), ("b_1.flac", "new", "is not in")],
)
def test_a_changed_a_missing_and_a_new_file_are_named(corpus, name, content, words):
    path = corpus / "songs" / "train" / name
    path.write_text(content) if content else path.unlink()
    with pytest.raises(RtsynthError, match=f'{name}" {words}'):
        manifest.checked(corpus, manifest.SONGS, corpus / "list.csv")


def test_a_recording_of_no_known_source_is_not_listed_and_the_list_stays(corpus):
    before = (corpus / "list.csv").read_text()
    (corpus / "notes" / "kazoo").mkdir(parents=True)
    (corpus / "notes" / "kazoo" / "060.flac").touch()
    with pytest.raises(RtsynthError, match="source and licence"):
        manifest.write(corpus, corpus / "list.csv", fonts=())
    assert (corpus / "list.csv").read_text() == before


@pytest.mark.parametrize("arguments", [["recipe"], ["recipe", ""]])
def test_a_recipe_with_no_corpus_says_how_to_name_one(arguments):
    with pytest.raises(SystemExit, match="CORPUS=folder"):
        manifest.run(print, arguments)


def test_the_shipped_manifest_is_whole_and_holds_nothing_that_is_measured_on():
    with manifest.MANIFEST.open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert all(row["source"] and row["licence"] and len(row["sha256"]) == 64 for row in rows)
    assert {row["file"].split("/")[0] for row in rows} == {"notes", "close", "quartets", "stage", "songs", ""}
    assert not [row["file"] for row in rows if "/test/" in row["file"]]
