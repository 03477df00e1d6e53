"""What must stay in sight and legible on a small screen."""

from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor
from PySide6.QtTest import QTest

from workbench.gui.importing import open_measurements
from workbench.gui.theme import apply_theme

HOLES = "A;10;10;10,02;9,99;0,2\nB;60;10;60,01;10,03;0,2\nC;60;40;60,4;40,1;0,2\nD;10;40;9,98;40,01;0,2\n"


@pytest.fixture
def plate(tmp_path):
    path = tmp_path / "measured" / "plate.csv"
    path.parent.mkdir()
    path.write_text(f"point;x_nom;y_nom;x;y;position\n{HOLES}")
    return path


def test_the_hole_to_redrill_lies_within_the_drawing_which_holds_still_in_the_film(user, plate):
    canvas = user.open(plate).view.canvas
    user.solve()
    (cross,) = next(shape.xy for shape in canvas.scene.shapes if getattr(shape, "legend", "") == "Hole to redrill")
    frame = canvas.plot.frame()
    assert frame.rect.contains(canvas.pixel_of(*cross))
    for _ in user.page.view.playback.trials:
        user.press("Alt+Left")
        assert canvas.plot.frame().bounds == pytest.approx(frame.bounds, abs=1)


@pytest.mark.parametrize(
    ("sample", "table", "lags"),
    [("align/woodward_6", "row", True), ("form/angularity_a", "points", True), ("scheme/chain", "points", False)],
)
def test_a_drawing_says_when_it_is_of_an_earlier_table(user, samples, sample, table, lags):
    page = user.open(samples / f"{sample}.toml")
    user.click_cell(0, "x", table=table)
    user.press("Ctrl+Return")
    user.settle()
    assert (user.verdict.word, "last complete" in page.outputs.tabText(0)) == ("Incomplete", lags)
    assert "As measured" not in page.view.canvas.scene.note
    user.press("Ctrl+Z")
    user.settle()
    assert page.outputs.tabText(0) == "Drawing"


def test_a_mechanisms_drawing_says_so_too(user):
    user.window.new_study("mechanism")
    user.settle()
    user.enter(0, "nominal", "1o", table="parameters")
    assert "last complete" in user.page.outputs.tabText(0)


def test_many_tabs_stay_legible(user):
    tabs = user.window.tabs
    for _ in range(12):
        user.press("Ctrl+N")
    user.settle()
    assert tabs.tabBar().tabRect(5).width() > tabs.fontMetrics().horizontalAdvance("New Align study") + 40
    assert tabs.rect().contains(tabs.tabBar().tabRect(12).center())


def test_the_icons_of_a_tab_in_the_background_follow_the_theme(user, woodward):
    def lightness():
        image = woodward.view.pattern.icon().pixmap(48).toImage()
        colors = (image.pixelColor(x, y) for x in range(48) for y in range(48))
        return max(colors, key=QColor.alpha).lightness()

    user.press("Ctrl+Tab")
    try:
        user.window.menus.themes["dark"].trigger()
        assert lightness() > 128
    finally:
        apply_theme("light")
    assert lightness() < 128


def test_a_rows_name_stays_in_sight(user, woodward):
    user.enter(10, "point", "Bore")
    model, grid = woodward.table().model, woodward.table().grid
    assert model.headerData(10, Qt.Orientation.Vertical) == "11"
    user.press("End")
    assert model.headerData(10, Qt.Orientation.Vertical) == "11: Bore"
    assert grid.viewport().rect().contains(grid.visualRect(grid.currentIndex()).adjusted(0, 0, -2, 0))


def test_a_lots_long_names_take_the_room_that_is_left(user, plate):
    paths = [plate.with_name(f"COVER_RESULTS_NIST_RUN_A0{number}.csv") for number in (1, 2)]
    for path in paths:
        path.write_text(plate.read_text().replace("60,4;40,1", "60;40"))
    user.window.open_files(paths)
    user.wait(lambda: user.page.run)
    parts = user.page.parts
    assert parts.columnWidth(1) >= parts.sizeHintForColumn(1) > 190
    assert parts.horizontalScrollBar().maximum() == 0


def test_the_mapping_dialog_has_the_usual_roles_first_and_asks_for_the_unit(user, plate):
    plate.write_text(f"Bohr;Zchg1;Zchg2;Mess1;Mess2;Zul\n{HOLES}")

    def answer(dialog):
        for box, role in zip(dialog.roles, ("point", "x_nom", "y_nom", "x", "y", "position"), strict=True):
            box.setFocus()
            user.press("Home")
            assert box.findData(role) <= 6
            for _ in range(box.findData(role)):
                user.press("Down")
        assert [dialog.holes.horizontalHeaderItem(at).text() for at in (3, 5)] == ["x nom", "Position Ø"]
        dialog.unit.setFocus()
        user.type("mm")
        user.click(dialog.open_button)

    with user.answering(lambda dialog: (user.activate(dialog), answer(dialog))):
        user.window.open_files([plate])
    assert user.document.header.units == "mm"


def test_the_unit_named_in_the_mapping_dialog_reaches_a_lot(user, plate):
    plate.with_name("second.csv").write_text(plate.read_text())

    def answer(dialog):
        QTest.keyClicks(dialog.unit, "mm")
        user.click(dialog.open_button)

    with user.answering(answer):
        (page,) = open_measurements(user.window, [plate.parent], ask_mapping=True)
    user.window.add_page(page)
    user.wait(lambda: page.run)
    assert page.run.units == "mm"


def test_recovered_work_is_not_covered_by_a_clean_copy(user, woodward, samples):
    user.enter(0, "x", "2.5")
    user.window.autosaver.flush()
    user.window.autosaver._lock.unlock()  # As the end of its process would.
    user.window = user.new_window()
    with user.answering(lambda box: box.accept()):
        user.window.begin([samples / "align" / "woodward_6.toml"])
    assert len(user.window.pages()) == 2
    assert user.document.draft["row"][0]["x"] == 2.5


def test_file_dialogs_start_beside_the_file_that_was_read_but_not_beside_a_sample(user, woodward, plate, samples):
    folders = []

    def look(dialog):
        folders.append(Path(dialog.directory().path()))
        dialog.reject()

    for path in (None, plate):
        if path:
            user.open(path)
        with user.answering(look):
            user.press("Ctrl+S")
    assert folders[0].is_relative_to(Path.home())
    assert not folders[0].is_relative_to(samples)
    assert folders[1] == plate.parent
