"""The examples, the notebook and the manual's blocks, as a reader would run them."""

import re
import runpy

import nbclient
import nbformat
import numpy as np
import pytest
from pytest import approx
from support import ROOT

EXAMPLES = ROOT / "examples" / "python"


def run(name):
    names = runpy.run_path(str(EXAMPLES / name))
    assert names["s"].status == "optimal" and names["m"].check(names["s"]) == []
    return names


def test_two_functions():
    names = run("two_functions.py")
    best = min(4 * u + names["g"](u, v) for u in names["axis"] for v in names["axis"])
    assert names["s"].objective == approx(best, rel=1e-4)


def test_share_of_choice():
    names = run("share_of_choice.py")
    utility = names["partworth"].mean(axis=0) @ names["s"].value(names["design"])
    true_share = names["share"] @ (1 / (1 + np.exp(names["hurdle"] - utility)))
    assert names["s"].objective == approx(true_share, abs=1e-3)


def test_heat_plant():
    names = run("heat_plant.py")
    assert names["hours"]["heat price"].between(1, 50).all()
    load = names["hours"][["old", "new"]].to_numpy() / [3.5, 5]
    assert (load < 1e-6).any() and (load > 0.39).any() and not ((load > 1e-6) & (load < 0.39)).any()


def test_relu_network():
    names = run("relu_network.py")

    def predict(points):
        for w, b in zip(names["weights"], names["biases"], strict=True):
            result = points @ w + b
            points = np.maximum(result, 0)
        return result

    s, drawn = names["s"], np.random.default_rng(0).uniform(-1, 1, (20_000, 2))
    assert predict(s.value(names["x"]))[0] == approx(s.objective, abs=1e-5)
    assert 0.7 < predict(drawn).max() <= s.objective + 1e-3


def test_the_notebook_runs_and_shows_its_figures():
    notebook = nbformat.reads((EXAMPLES / "tour.ipynb").read_text(), as_version=4)
    arguments = ["--IPKernelApp.ip=127.0.0.1", "--matplotlib=inline"]
    nbclient.execute(notebook, timeout=120, extra_arguments=arguments)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    shown = [output.data for output in outputs if "data" in output]
    assert {"image/png", "image/svg+xml", "text/html"} <= {kind for data in shown for kind in data}
    # The live display is one output, which its last update has replaced.
    assert [data["text/plain"][:8] for data in shown if " gap " in data["text/plain"]][:1] == [
        "optimal:"
    ]


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/long-searches.md"])
def test_the_manual(page, tmp_path, monkeypatch):
    blocks = re.findall(r"^```python\n(.*?)^```", (ROOT / page).read_text(), re.M | re.S)
    monkeypatch.chdir(tmp_path)
    assert blocks
    exec("\n".join(blocks), {})


def test_price_sweep():
    names = runpy.run_path(str(EXAMPLES / "price_sweep.py"), run_name="__main__")
    hours_on = [round(s.value(names["on"].sum())) for s in names["solutions"]]
    assert hours_on == sorted(hours_on, reverse=True) and hours_on[0] > hours_on[-1]
