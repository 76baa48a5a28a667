"""Execute notebooks in place, with sharp figures: `python docs/execute.py NOTEBOOK...`.

Figures are drawn at twice the pixels that they take on the page, for dense screens. They are stored
with a palette of 256 colours, which is plenty for a plot and takes a third of the space.
"""

import argparse
import base64
import io
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient
from PIL import Image

KERNEL_OPTIONS = ["--InlineBackend.figure_formats=retina"]
HOME_PAGE = Path(__file__).resolve().parents[1] / "nbs/index.ipynb"
README_FIGURE = Path(__file__).with_name("double_peak.png")  # a copy of the home page's
EXACT = 32  # colours, which is enough for those of the lines and the areas
BYTES = 256 ** np.arange(3)


def with_palette(encoded):
    """A PNG in base 64, again with 256 colours: its commonest exactly, and the others nearly."""
    image, file = Image.open(io.BytesIO(base64.b64decode(encoded))).convert("RGB"), io.BytesIO()
    rough = image.quantize(256 - EXACT, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    palette, indices = rough.getpalette(), np.array(rough)
    packed = np.asarray(image) @ BYTES
    for _, colour in sorted(image.getcolors(packed.size))[-EXACT:]:
        indices[packed == colour @ BYTES] = len(palette) // 3
        palette += colour
    small = Image.fromarray(indices)
    small.putpalette(palette)
    small.save(file, "png")
    return base64.b64encode(file.getvalue()).decode()


def execute(path):
    notebook = nbformat.read(path, as_version=4)
    NotebookClient(
        notebook,
        timeout=None,
        record_timing=False,
        store_widget_state=False,
        extra_arguments=list(KERNEL_OPTIONS),
    ).execute(cwd=path.parent)
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                output.data["image/png"] = with_palette(output.data["image/png"])
                if path.resolve() == HOME_PAGE:
                    README_FIGURE.write_bytes(base64.b64decode(output.data["image/png"]))
    nbformat.write(notebook, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Execute notebooks in place.")
    parser.add_argument("notebooks", nargs="+", type=Path)
    for path in parser.parse_args().notebooks:
        print(path, flush=True)
        execute(path)
