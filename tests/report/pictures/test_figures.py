import random
from itertools import combinations

import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

import sbml_dot
from tests.samples import AWKWARD_NAMES, awkward


def tangle(count):
    draw = random.Random(count)
    names = [f"{'long_name_' * draw.randint(0, 3)}S{n}" for n in range(count)]
    pairs = [(names[n], draw.choice(names[:n])) for n in range(1, count)] + [
        draw.sample(names, 2) for _ in range(count // 4)
    ]
    return sbml_dot.convert(sbml_dot.from_reactions([(a, b, 1) for a, b in pairs]), simulate=False, complexes="model")


@pytest.mark.parametrize("count", [3, 12, 60])
def test_no_label_overlaps_another_or_leaves_the_figure(count):
    figure = tangle(count).plot()
    renderer = FigureCanvasAgg(figure).get_renderer()
    boxes = [text.get_window_extent(renderer) for axes in figure.axes for text in axes.texts]
    assert len(boxes) > count
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


def test_a_large_network_falls_back_to_a_tally():
    texts = [text.get_text() for text in tangle(120).plot().axes[0].texts]
    assert any(text.startswith("1 class of 120 complexes: deficiency 0") for text in texts)


@pytest.mark.parametrize(
    ("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF"), ("dot", b"digraph")]
)
def test_each_format_takes_awkward_names(suffix, start, tmp_path):
    result = sbml_dot.convert(awkward().replace("a&quot;b", "a&quot;b 酶"))
    result.write_plot(tmp_path / f"plot.{suffix}")
    assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(start)
    legend = result.plot(networks=False).axes[0].get_legend()
    assert [text.get_text().removesuffix(" 酶") for text in legend.texts] == AWKWARD_NAMES
