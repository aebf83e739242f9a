"""PNG files of figures. On flat colours Pillow's row filters take three times as long, and make a larger file."""

import struct
import zlib
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

_ROWS = 128  # at a time, to stay in cache


def write_png(figure: Figure, path: Path, dpi: int) -> None:
    canvas, before = FigureCanvasAgg(figure), figure.dpi
    figure.set(dpi=dpi, facecolor="white")
    try:
        canvas.draw()
    finally:
        figure.set(dpi=before)
    pixels = np.asarray(canvas.buffer_rgba())
    height, width, _ = pixels.shape
    packer, data = zlib.compressobj(3), []
    for part in np.array_split(pixels, -(-height // _ROWS)):
        rows = np.zeros((len(part), 1 + 3 * width), np.uint8)  # each begins with its filter: none
        rows[:, 1:] = np.frombuffer(Image.fromarray(part).tobytes("raw", "RGB"), np.uint8).reshape(len(part), -1)
        data.append(packer.compress(rows.data))
    chunks = {
        b"IHDR": struct.pack(">2I5B", width, height, 8, 2, 0, 0, 0),  # RGB, of 8 bits
        b"pHYs": struct.pack(">2IB", *[round(dpi / 0.0254)] * 2, 1),
        b"IDAT": b"".join([*data, packer.flush()]),
        b"IEND": b"",
    }
    parts = [len(own).to_bytes(4) + name + own + zlib.crc32(name + own).to_bytes(4) for name, own in chunks.items()]
    path.write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(parts))
