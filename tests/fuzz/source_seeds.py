"""The first inputs of the fuzz targets for sources: source, header and svg."""
import base64
import gzip
import io
import pathlib
import subprocess
import tempfile

import numpy as np
from PIL import Image

from input_files import display_p3_profile
from input_writers import (bmp, bmp_32, card, dpx, exr, gif, layer, psd, targa, with_alpha,
                           with_clean_aperture)

PIXELS = card(4, 2)
CLEAR = with_alpha(PIXELS, 128)


def saved(kind, **options):
    file = io.BytesIO()
    Image.fromarray(PIXELS).save(file, kind, **options)
    return file.getvalue()


def made(name, *commands):
    """The file that these commands make of a.png."""
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(with_alpha(card(8, 8), 128)).save(f"{folder}/a.png")
        for command in commands:
            subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
        return pathlib.Path(folder, name).read_bytes()


def source(_):
    resources = {
        1039: display_p3_profile(), 1047: bytes(2), 1057: bytes(4) + b"\1", 1064: bytes(12), 1067:
        bytes(4)}
    for mode in (1, 2, 3, 4, 9):
        yield psd(with_alpha(CLEAR, 9), mode, -1, resources, packed=True,
                  palette=bytes(768 * (mode == 2)))
    yield psd(CLEAR * np.uint16(257), large=True, tagged=b"8BIMLr16" + bytes(7) + b"\4\xff\xff\0\0")
    yield gif((3, 1), [(0, 2, 1, 2), (1, 3, 4, 3)])
    yield saved("PNG", save_all=True, append_images=[Image.new("RGB", (4, 2))])
    yield exr({**layer(CLEAR / 255, "View.Combined."), "Z": np.ones((2, 4), "<f4")}, origin=(1, 1),
              display=(0, 0, 3, 3))
    yield made("a.avif", "avifenc -d 10 -y 420 --irot 1 --imir 1 a.png a.avif")
    yield made("a.avif", "avifenc -p --irot 1 a.png a.png a.avif")
    for name in ("a.pam", "a.xbm", "a.xpm"):
        yield made(name, "convert a.png " + name)
    yield made("a.jxl", "cjxl a.png a.jxl")
    yield gzip.compress(b'{"fr":1,"op":2,"layers":[]}')


def header(_):
    yield bmp(PIXELS, b"MBED", profile=b"profile")
    yield bmp(PIXELS, bytes(4), (0.3, ) * 9, 1.8)
    yield bmp_32(CLEAR)
    yield targa(CLEAR, alpha_kind=4, gamma=(22, 10))
    yield dpx(PIXELS, 6, 64, 940)[:820]
    yield saved("JPEG2000")
    yield made("a.avif", "avifenc --crop 2,2,4,4 --irot 1 --imir 1 a.png a.avif")
    yield with_clean_aperture(made("a.mov", "ffmpeg -i a.png -c:v png a.mov"), 4, 4, 1, 1)
    yield made("a.mkv", "ffmpeg -i a.png -c:v png a.mkv",
               "mkvpropedit a.mkv -e track:v1 -s pixel-crop-top=1")


def svg(_):
    exif = Image.Exif()
    exif[0x112] = 6
    pictures = (saved("PNG", icc_profile=display_p3_profile()), saved("JPEG", exif=exif), b"<svg/>")
    bodies = [
        f'<image width="1" href="data:image/png;base64,{base64.b64encode(data).decode()}"/>'
        for data in pictures]
    bodies += [
        '<image href="data:,%3Csvg/%3E"/><use href="b.svg#a"/>'
        '<clipPath clip-path="url(#a)"/><set/>',
        '<text dx="1 2" style="font:bold 3px/1 \'A\',b;white-space:pre">'
        '\u00e9<tspan font-family="c">&e;</tspan></text>',
        "<style>/* a */@import url('a');@font-face{src:url(data:,a)}a:b,"
        "c{fill:var(--a)!important;d{x:1rem}}</style>"
    ]
    for body in bodies:
        text = f'<!DOCTYPE svg [<!ENTITY e "f">]><svg style="background:#fff">{body}</svg>'
        yield text.encode()
    yield from (text.encode("utf-16"), gzip.compress(text.encode()),
                b'<?xml version="1.0" encoding="cp1252"?><svg>\xe9</svg>')
