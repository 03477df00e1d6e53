"""The window without a mouse: typing a table, shortcuts in mid-typing, and where Tab and Enter go."""

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit, QMessageBox, QScrollArea

OK = QMessageBox.StandardButton.Ok
HOLE = ("10.02", "9.99", "10", "10", "0.2")


def cursor(page):
    table = page.table()
    index = table.grid.currentIndex()
    return index.row(), table.spec.columns[index.column()].key


def selected_rows(page):
    return sorted({index.row() for index in page.table().grid.selectedIndexes()})


def fill(user, texts, key="Tab"):
    for text in texts:
        user.type(text)
        user.press(key)
        QApplication.processEvents()
    user.settle()


def test_a_new_row_is_selected_alone_so_that_a_delete_spares_the_others(user, woodward):
    before = user.document.draft
    user.click_cell(3, "x")
    user.press("Ctrl+Return")
    assert (selected_rows(woodward), cursor(woodward)) == ([11], (11, "x"))
    user.press("Ctrl+Delete")
    assert user.document.draft == before
    assert (selected_rows(woodward), cursor(woodward)) == ([10], (10, "x"))


def test_duplicate_paste_and_show_me_leave_no_other_row_selected(user, woodward):
    user.click_cell(3, "y")
    user.press("Ctrl+D")
    assert (selected_rows(woodward), cursor(woodward)) == ([4], (4, "y"))
    user.click_cell(11, "y")
    user.paste("1\n2\n")
    assert (selected_rows(woodward), cursor(woodward)) == ([11], (11, "y"))
    user.click(woodward.banner.button, keys=Qt.KeyboardModifier.ControlModifier)
    assert selected_rows(woodward) == [12]


@pytest.mark.parametrize("kind", ["align", "form", "scheme", "mechanism"])
@pytest.mark.parametrize("on_a_label", [False, True])
def test_a_new_study_takes_a_row_at_once(user, kind, on_a_label):
    user.window.new_study(kind)
    user.settle()
    model = user.page.table().model
    before = len(model.rows)
    if on_a_label:
        user.page.inputs.tabBar().setFocus()
    user.press("Ctrl+Return")
    assert len(model.rows) == before + 1
    assert user.page.table().grid.hasFocus()


def test_a_paste_reaches_the_table_from_a_tabs_label(user, blank):
    user.window.tabs.tabBar().setFocus()
    user.paste("x\ty\tx_nom\ty_nom\tposition\n1\t1\t1\t1\t0.1\n")
    assert user.verdict.word == "Ready"


def test_the_edit_menu_leaves_no_keys_to_a_table_that_is_out_of_sight(user, woodward):
    bar = user.window.menuBar()
    user.click(bar, bar.actionGeometry(bar.actions()[1]).center())
    menu = QApplication.activePopupWidget()
    entry = menu.actionGeometry(woodward.table().add_action).center()
    for step in range(8):  # Older Qt ignores a click on a menu over which the mouse has not moved.
        QTest.mouseMove(menu, entry - QPoint(step, 0))
    user.click(menu, entry)
    assert len(user.document.draft["row"]) == 12
    user.activate(user.window)
    user.press("Ctrl+N")
    user.press("Ctrl+Return")
    assert (len(user.document.draft["row"]), len(woodward.document.draft["row"])) == (1, 12)


@pytest.mark.parametrize("key", ["Tab", "Return"])
def test_a_part_is_typed_straight_through_and_the_spare_row_is_no_part_of_it(user, blank, key):
    user.press("Ctrl+Return")
    user.settle()
    table = blank.table()
    shown = [table.spec.columns[section].key for section in table.grid.shown_sections()]
    assert shown[-3:] == ["x_nom", "y_nom", "position"]
    assert (user.verdict.tone, user.verdict.sentence) == ("neutral", "Next, fill in “x” in row 1 of Points.")
    fill(user, HOLE, key)
    fill(user, ("60.01", "10.03", "60"), key)
    fill(user, ["10"], "Return")
    assert (cursor(blank), user.verdict.word) == ((2, "x"), "Ready")
    assert [(row["x"], row["position"]) for row in user.document.draft["row"]] == [(10.02, 0.2), (60.01, 0.2)]
    user.press("F5")
    user.settle()
    assert (user.verdict.word, table.model.rowCount()) == ("Conforms", 2)


@pytest.mark.parametrize("key", ["Up", "Esc", "Ctrl+Delete"])
def test_the_spare_row_goes_when_it_is_left(user, blank, key):
    user.press("Ctrl+Return")
    fill(user, HOLE)
    steps = user.document.undo_stack.count()
    assert blank.table().model.rowCount() == 2
    user.press(key)
    user.wait(lambda: blank.table().model.rowCount() == 1)
    assert (len(user.document.draft["row"]), user.document.undo_stack.count()) == (1, steps)


def test_a_paste_fills_the_spare_row(user, blank):
    user.press("Ctrl+Return")
    fill(user, HOLE)
    user.paste("60\t10\t60\t10\n60\t40\t60\t40\t0.3\n")
    assert [(row["y"], row["position"]) for row in user.document.draft["row"]] == [(9.99, 0.2), (10, 0.2), (40, 0.3)]


def test_a_live_study_keeps_its_result_beside_the_spare_row(user):
    user.window.new_study("form")
    user.press("Ctrl+Return")
    fill(user, ("0", "0", "1", "0.1", "2", "0"), "Return")
    assert user.document.draft["points"] == {"x": [0, 1, 2], "y": [0, 0.1, 0]}
    assert (user.page.has_result(), cursor(user.page)) == (True, (3, "x"))
    user.window.grab()


@pytest.mark.parametrize("sample", ["form/angularity_a", "scheme/chain", "mechanism/geneva"])
def test_every_table_offers_a_row_that_leaves_the_study_as_it_was(user, samples, sample):
    page = user.open(samples / f"{sample}.toml")
    before = user.document.draft
    for key, table in page.tables.items():
        if count := table.model.rowCount():
            page.inputs.setCurrentWidget(table)
            typed = [each for each in table.spec.columns if table.model.is_editable(count - 1, each)]
            shown = [table.spec.columns[section] for section in table.grid.shown_sections()]
            user.click_cell(count - 1, [each.key for each in typed if each in shown][-1], table=key)
            user.press("F2")
            user.press("Tab")
            assert (len(table.model.rows), cursor(page)[0]) == (count + 1, count)
            user.window.grab()
            user.press("Esc")
            assert table.model.rowCount() == count
    assert user.document.draft is before


def test_a_slip_is_still_red_beside_empty_cells(user, blank):
    user.press("Ctrl+Return")
    fill(user, ["1o"])
    assert (user.verdict.tone, user.verdict.word) == ("bad", "Check input")


def test_tab_passes_over_results_and_dead_cells_and_never_wraps(user, woodward):
    user.click_cell(2, "point")
    stops = []
    for _ in range(5):
        user.press("Tab")
        stops.append(cursor(woodward)[1])
    assert stops == ["code", "origin", "x", "y", "x_min"]
    user.click_cell(10, "r_max")
    user.press("Tab")
    assert (cursor(woodward), woodward.table().model.rowCount()) == ((10, "r_max"), 11)
    assert not woodward.table().grid.hasFocus()


def test_a_report_is_saved_from_a_field_with_what_was_typed_there(user, woodward, tmp_path):
    user.solve()
    user.press("Ctrl+PgUp")
    user.type("Bracket")
    with user.answering(tmp_path / "report.pdf"):
        user.press("Ctrl+E")
    assert (tmp_path / "report.pdf").exists()
    assert user.document.header.title.part == "Bracket"


def test_a_report_that_the_typing_outdates_is_refused_with_the_reason(user, woodward, monkeypatch):
    monkeypatch.setattr("workbench.gui.align.plugin._MOST_QUICK_HOLES", 10)  # As for a large part.
    user.solve()
    user.click_cell(0, "x")
    user.type("2.5")
    with user.answering(OK) as messages:
        user.press("Ctrl+E")
    assert messages == ["The study has changed since its last result. Click Align, and then try again."]


def test_row_commands_take_in_the_cell_that_is_being_typed(user, woodward):
    user.click_cell(0, "x")
    user.type("2.5")
    user.press("Ctrl+D")
    assert [row["x"] for row in user.document.draft["row"][:2]] == [2.5, 2.5]
    user.type("2.6")
    user.press("Ctrl+Return")
    assert (user.document.draft["row"][1]["x"], cursor(woodward)) == (2.6, (12, "x"))


def test_a_field_keeps_its_text_from_other_keys_and_hands_undo_on(user, woodward):
    user.press("Ctrl+PgUp")
    field = QApplication.focusWidget()
    user.type("Bracket")
    for keys in ("Home", "Ctrl+K", "Ctrl+D", "Ctrl+U"):
        user.press(keys)
    assert (field.text(), field.hasFocus()) == ("Bracket", True)
    user.press("Ctrl+Z")
    assert not user.document.modified


def test_keys_turn_the_input_tabs_and_the_studies(user, woodward):
    for table in ("callout", "datum"):
        user.press("Ctrl+PgDown")
        assert woodward.tables[table].grid.hasFocus()
    user.press("Ctrl+PgDown")
    assert woodward.options.isAncestorOf(QApplication.focusWidget())
    user.press("Ctrl+PgDown")
    assert isinstance(QApplication.focusWidget(), QLineEdit)
    user.press("Ctrl+PgDown")
    assert woodward.table().grid.hasFocus()
    user.press("Ctrl+Tab")
    assert user.page is user.window.start_page


def test_enter_opens_a_sample(user, samples):
    user.page.links[samples / "align" / "woodward_6.toml"].setFocus()
    user.press("Return")
    assert user.page.name() == "Woodward sample 6"


def tab_stops(user, count=60):
    stops = []
    for _ in range(count):
        user.press("Tab")
        stops.append(QApplication.focusWidget())
    return stops


def test_tab_reaches_the_strips_buttons_and_no_scroll_area(user, samples):
    assert not any(isinstance(stop, QScrollArea) for stop in tab_stops(user))
    page = user.open(samples / "align" / "woodward_6.toml")
    user.press("F5")
    user.settle()
    user.press("F6")
    stops = tab_stops(user)
    assert {"As measured", "Search", "Columns", "Filter rows"} <= {
        stop.accessibleName() or stop.property("text") for stop in stops
    }
    user.press("Ctrl+PgDown")
    assert not any(isinstance(stop, QScrollArea) for stop in tab_stops(user))
    page.view.strip.widgetForAction(page.view.before).setFocus()
    user.press("Return")
    assert not page.view.before.isChecked()


def test_alt_d_discards(user, woodward):
    user.enter(0, "x", "2.5")
    with user.answering(lambda box: QTest.keyClick(box, Qt.Key.Key_D, Qt.KeyboardModifier.AltModifier)) as messages:
        user.press("Ctrl+W")
    assert messages == ["Save the changes as a new study file (.toml)? woodward_6.toml itself stays as it is."]
    assert user.page is user.window.start_page
