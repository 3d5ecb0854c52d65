from pathlib import Path

import libsonata
import nbformat
import pytest
from nbclient import NotebookClient

import wmnest

NOTEBOOKS = sorted((Path(__file__).resolve().parents[2] / "analysis").glob("*.ipynb"))


@pytest.fixture(scope="module")
def executed(tmp_path_factory):
    """Each notebook's code cells after running, and the folder that they ran in.

    They share one kernel, cleared between them, and one run, so imports and trials are paid once.
    """
    folder = tmp_path_factory.mktemp("notebooks")
    books, cells = {}, []
    for path in NOTEBOOKS:
        book = books[path] = [c for c in nbformat.read(path, 4).cells if c.cell_type == "code"]
        (parameters,) = [cell for cell in book if "parameters" in cell.metadata.get("tags", [])]
        # The fewest that show the cue at 180 degrees twice.
        parameters.source += "\nTRIALS = 13"
        cells += [nbformat.v4.new_code_cell("%reset -f"), *book]
    notebook = nbformat.v4.new_notebook()
    notebook.cells = cells
    NotebookClient(notebook, timeout=900).execute(cwd=str(folder))
    return books, folder


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_clean_and_draws_its_figures(executed, path):
    assert not any(cell.get("outputs") for cell in nbformat.read(path, 4).cells)
    drawing = [cell for cell in executed[0][path] if cell.source.endswith("\nfigure")]
    assert len(drawing) >= 2
    for cell in drawing:
        assert "image/png" in cell.outputs[-1].data
    outputs = [output for cell in executed[0][path] for output in cell.outputs]
    assert not any("Warning" in output.get("text", "") for output in outputs)


def test_libsonata_reads_a_simulated_trial(executed):
    (manifest,) = executed[1].rglob("manifest.json")
    run = wmnest.load(manifest.parent)
    reader = libsonata.SpikeReader(str(run.path / "trials" / "off.00000.h5"))
    for population in ("E", "I"):
        neuron, time_ms = run.spikes(0, population)
        assert neuron.size > 10_000
        assert reader[population].get() == list(zip(neuron, time_ms, strict=True))
