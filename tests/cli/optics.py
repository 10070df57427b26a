"""The arrays' geometry from the data sheets, and the picture score from its definition."""
import numpy as np
from scipy import ndimage

ARRAYS = {"DLP2021": (416, 468, True), "DLP3021": (608, 684, True), "DLP3020": (608, 684, True),
          "DLP2010": (854, 480, False), "DLP3310": (1368, 768, False)}


def centres(part):
    """Each mirror's x and y, and the array's width and height, in mirror pitches."""
    columns, rows, diamond = ARRAYS[part]
    r, c = np.mgrid[:rows, :columns]
    if not diamond:
        return c + 0.5, r + 0.5, columns, rows
    p = np.sqrt(2)
    return (c + 0.5 + r % 2 / 2) * p, (r + 1) * p / 2, (columns + 0.5) * p, (rows + 1) * p / 2


def centroid(light, part):
    """Of one channel, as fractions of the array."""
    x, y, width, height = centres(part)
    return (light * x).sum() / light.sum() / width, (light * y).sum() / light.sum() / height


def srgb(light):
    light = np.clip(light, 0, 1)
    return np.where(light <= 0.0031308, 12.92 * light, 1.055 * light ** (1 / 2.4) - 0.055)


def native_score(codes, mirrors):
    """For a picture of an orthogonal array's own size. A pixel's width adds 1/12 to the variance."""

    def eye(light, variance):
        return srgb(ndimage.gaussian_filter(light, (variance**0.5,) * 2 + (0,), mode="constant"))

    miss = eye((codes / 255) ** 2.2, 2.25 + 1 / 12) - eye(mirrors, 2.25)
    return -10 * np.log10(np.mean(miss**2))
