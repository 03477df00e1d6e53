import pytest

from tests.files.formats.writers import good_plate, qdas_lot

PLATES = [good_plate(4), good_plate(4).with_hole(1, x=good_plate(4).holes[1].x + 0.4), good_plate(4)]


def verdicts(finished):
    return [(part["name"], part["verdict"], part["rework"]) for part in finished.json["parts"]]


@pytest.mark.parametrize("in_lines", [False, True])
def test_many_parts_make_a_lot(saved, command, in_lines):
    finished = command("lot", saved(qdas_lot(PLATES, in_lines=in_lines), "lot.dfq"), "--json")
    assert verdicts(finished) == [("17", "conforms", []), ("18", "rework", ["H2"]), ("19", "conforms", [])]


def test_a_description_and_its_values_may_be_two_files(saved, command, tmp_path):
    whole = qdas_lot(PLATES, in_lines=False)
    split = whole.index(b"K0001")
    saved(whole[:split], "pair/lot.dfd")
    for given in (saved(whole[split:], "pair/lot.dfx"), tmp_path / "pair"):
        assert [each[1] for each in verdicts(command("lot", given, "--json"))] == ["conforms", "rework", "conforms"]
