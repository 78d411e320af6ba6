"""Makes a scan of a made-up sheet: grey, a little askew, blurred, grainy and compressed."""

from pathlib import Path

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter

from .files import Drawing, made_up


def scanned(seed: int, folder: Path) -> Drawing:
    """At 14 to 28 pixels to a metre, as 1:360 has at 130 to 250 dpi. The file records no resolution."""
    drawing = made_up(seed, ".pdf", folder)
    rng = np.random.default_rng(seed)
    metres = np.ptp(np.concatenate([mark.points for mark in drawing.plan.marks]), axis=0).max() + 6
    with pypdfium2.PdfDocument(drawing.path.read_bytes()) as pdf:
        image = pdf[0].render(rng.uniform(14, 28) * metres / max(pdf[0].get_size())).to_pil().convert("L")
    image = image.rotate(rng.uniform(-2, 2), Image.Resampling.BICUBIC, True, fillcolor=255)
    pixels = 0.95 * np.asarray(image.filter(ImageFilter.GaussianBlur(0.6)))
    path = drawing.path.with_suffix(".jpg")
    Image.fromarray((pixels + rng.normal(0, 3, pixels.shape)).clip(0, 255).astype("u1")).save(
        path, quality=80
    )
    return drawing._replace(path=path)
