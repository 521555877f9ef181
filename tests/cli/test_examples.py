"""``adomian examples``."""

import pytest


@pytest.fixture
def files(request):
    return sorted((request.config.rootpath / "problems").glob("*/*.adm"))


def test_all_are_listed_with_their_titles(cli, files):
    entries = cli("examples", "--json").data["examples"]
    assert [(entry["kind"], entry["name"]) for entry in entries] == [(f.parent.name, f.stem) for f in files]
    listing = cli("examples").out
    assert all(entry["title"] and entry["title"] in listing for entry in entries)


def test_each_is_printed_as_it_is(cli, files):
    for file in files[::10]:
        for name in (file.stem, f"{file.parent.name}/{file.name}"):
            assert cli("examples", name).out == file.read_text(encoding="utf-8")


def test_a_kind_or_a_word_narrows_the_list(cli):
    assert {entry["kind"] for entry in cli("examples", "heat", "--json").data["examples"]} == {"heat"}
    found = cli("examples", "STRING", "--json").data["examples"]
    assert found
    assert all("string" in f"{entry['name']} {entry['title']}".lower() for entry in found)


def test_a_wrong_name_gets_a_suggestion(cli):
    done = cli("examples", "laplase")
    assert done.status == 2
    assert "laplace" in done.err
