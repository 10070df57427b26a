"""Small files written byte by byte, for what the usual tools cannot be made to write."""
import struct
import zlib

import numpy as np


def counter(rate):
    """An FFmpeg graph whose frames, up to 53 of them, tell their number by their grey."""
    return f"color=s=32x32:r={rate},format=yuv420p,geq=20+4*N:128:128"


def counted(clip):
    """The numbers of the counter's frames that a clip shows."""
    return [round((picture.codes.mean() * 219 / 255 - 4) / 4) for picture in clip.shown]


def png_chunk(name, data):
    return struct.pack(">I", len(data)) + name + data + struct.pack(">I", zlib.crc32(name + data))


def tiff(pixels, tags):
    """One raw strip of rows x columns x samples. Each tag has one value, and overrides ours."""
    height, width, samples = pixels.shape
    data = pixels.tobytes() + bytes(pixels.nbytes % 2)
    tags = {256: width, 257: height, 258: 8 * pixels.itemsize, 259: 1, 273: 8, 277: samples,
            279: pixels.nbytes, **tags}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, tags[tag]) for tag in sorted(tags))
    return (b"II*\0" + struct.pack("<I", 8 + len(data)) + data + struct.pack("<H", len(tags))
            + entries + bytes(4))


def fixed(*values):
    return np.round(np.multiply(values, 65536)).astype(">i4").tobytes()


def profile(kind, tags):
    """ICC.1, version 2. `kind` is the class, the colour space and the connection space."""
    white = fixed(0.9642, 1, 0.8249)
    tags = {b"wtpt": b"XYZ " + bytes(4) + white, **tags}
    table, body, start = struct.pack(">I", len(tags)), b"", 132 + 12 * len(tags)
    for name, data in tags.items():
        table += name + struct.pack(">II", start + len(body), len(data))
        body += data
    header = struct.pack(">III", start + len(body), 0, 0x02400000) + kind + bytes(12) + b"acsp"
    return (header.ljust(68, b"\0") + white).ljust(128, b"\0") + table + body


def display_p3_profile():
    """P3's primaries adapted to D50, and sRGB's curve."""
    curve = b"para" + struct.pack(">IHH", 0, 3, 0)
    curve += fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045)
    points = {b"rXYZ": (0.5151, 0.2412, -0.0011), b"gXYZ": (0.2920, 0.6922, 0.0419),
              b"bXYZ": (0.1571, 0.0666, 0.7841)}
    tags = {name: b"XYZ " + bytes(4) + fixed(*point) for name, point in points.items()}
    return profile(b"mntrRGB XYZ ", {**tags, b"rTRC": curve, b"gTRC": curve, b"bTRC": curve})


def linear_grey_profile():
    return profile(b"mntrGRAYXYZ ", {b"kTRC": b"curv" + bytes(8)})


def black_ink_profile():
    """A press on which only black ink shows: L* falls evenly from 100 to 0."""
    ramp = bytes(range(256))
    table = (b"mft1" + bytes((0, 0, 0, 0, 4, 3, 2, 0)) + fixed(*np.eye(3).ravel()) + 4 * ramp
             + 8 * bytes((255, 128, 128, 0, 128, 128)) + 3 * ramp)
    return profile(b"scnrCMYKLab ", {b"A2B0": table})
