"""Plots and the study tools."""

import html

import numpy as np
from pytest import approx
from support import ROOT, endless, purchase

import breakline as bl


def lines(ax):
    ax.figure.canvas.draw()
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_a_curve_is_drawn_with_its_point_jump_and_ray():
    m = bl.Model()
    z = m.curve(m.variable("x", 9, 9), [0, 0, 4], [0, 5, 7], slope_after=1, name="tariff")
    ax = bl.plot.function(m, z, m.solve())
    graph, ray, point = lines(ax).values()
    np.testing.assert_equal(graph, [[0, 0], [np.nan, np.nan], [0, 5], [4, 7]])
    assert ray[1, 0] > 9 and ray[1, 1] == approx(ray[1, 0] + 3)
    assert point[0] == approx([9, 12]) and (ax.get_title(), ax.get_xlabel()) == ("tariff", "x")


def test_a_surface_is_drawn_with_its_own_diagonals():
    m = bl.Model()
    x = m.variables("x", 2)
    m.maximize(m.surface(*x, [0, 1], [0, 2], [[0, 1], [2, 4]], triangulation=["\\"], name="z"))
    drawn = lines(bl.plot.function(m, "z", m.solve()))
    edges = [sorted(map(tuple, edge[:2])) for edge in next(iter(drawn.values())).reshape(-1, 3, 2)]
    assert [(0, 2), (1, 0)] in edges and [(0, 0), (1, 2)] not in edges
    assert drawn["solution"][0] == approx([1, 2])


def test_a_search_is_drawn():
    m, x = endless()
    s = m.solve(node_limit=500, start={x: 0})
    drawn = lines(bl.plot.progress(s))
    assert drawn["best solution"][-1] == approx([s.seconds, s.objective])
    assert drawn["bound"][-1, 1] == s.bound and len(drawn["bound"]) > 2


def test_the_papers_branches():
    m = bl.read(ROOT / "examples/models/concave.json")
    found = bl.study.branching(m, "log", on="y1")
    assert [found.volume, *(branch["volume"] for branch in found.branches)] == approx([5, 4.5, 0.5])
    assert "y1 <= 0" in repr(found) and found._repr_svg_().startswith("<svg")
    assert bl.study.branching(m, "zzi", after=["y1 >= 1"]).volume == approx(3.5)


def test_a_tree_is_recorded_saved_and_shown(tmp_path):
    m = bl.study.generate("transport", size=4, seed=2)
    s, tree = bl.study.record(m, formulation="zzi", threads=1)
    assert tree.summary["nodes"] == s.nodes and m.check(s) == []
    tree.measured().write(tmp_path / "tree.jsonl")
    again = bl.study.read_tree(tmp_path / "tree.jsonl")
    assert again.summary["measured"] > 0 and again.summary["objective"] == approx(s.objective)
    assert html.escape(bl.study.report([tree]).html) in tree._repr_html_()


def test_formulations_are_compared():
    models = {"purchase": purchase()[0], "grid": bl.study.generate("bivariate", size=2, cells=2)}
    found = bl.study.compare(models, ["native", "inc"])
    assert [run["objective"] for run in found.runs[:2]] == approx([550, 550])
    assert [(run["model"], run["label"]) for run in found.refused] == [("grid", "inc")]
    assert [standing["failures"] for standing in found.standings] == [0, 1]
    assert "native" in repr(found) and found._repr_html_().startswith("<iframe")
