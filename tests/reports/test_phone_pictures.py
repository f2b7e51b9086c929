from itertools import pairwise

from skyhaul.reports.pictures.phone import for_phone
from skyhaul.reports.pictures.style import label, legend_below, new_figure


def laid_out(figure):
    for_phone(figure).draw_without_rendering()
    return figure


def test_panels_stand_in_a_column_and_all_the_text_is_inside():
    figure = new_figure("A title that is far too long for one line of a phone's screen " * 2, 4)
    row = figure.subplots(1, 3, sharey=True)
    row[0].set_ylabel("days")
    for at in range(6):
        row[0].plot([0, 1], [0, at], label=f"a run with a long name, number {at}")
    twin = row[1].twinx()
    legend_below(figure, row[0])
    whole = laid_out(figure).get_tightbbox()
    assert 0 <= whole.x0 < whole.x1 <= figure.get_figwidth() == 4
    assert 0 <= whole.y0 < whole.y1 <= figure.get_figheight()
    assert all(upper.bbox.y0 > lower.bbox.y1 for upper, lower in pairwise(row))
    assert twin.bbox.bounds == row[1].bbox.bounds
    assert [axes.get_ylabel() for axes in row] == ["days"] * 3
    assert len(figure.legends[0].get_texts()) == 6


def test_crowded_numbers_are_thinned_and_names_are_all_kept():
    figure = new_figure("Ticks", 4)
    numbers, names = figure.subplots(1, 2)
    numbers.plot([100_000, 900_000], [0, 1])
    names.bar([f"a long name {at}" for at in range(8)], range(8))
    laid_out(figure)
    boxes = [text.get_window_extent() for text in numbers.get_xticklabels()]
    assert len(boxes) > 2
    assert all(left.x1 < right.x0 for left, right in pairwise(boxes))
    assert [text.get_rotation() for text in names.get_xticklabels()] == [60] * 8


def test_a_long_label_keeps_its_end():
    assert label("DJI-FlyCart-30-of-the-north-14") == "DJI-FlyCar...he-north-14"
