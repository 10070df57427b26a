"""seeds.py PROGRAM TARGET FOLDER: write the first inputs of a fuzz target."""
import itertools
import json
import pathlib
import struct
import subprocess
import sys
import tempfile

import numpy as np
from PIL import Image

ROOT = pathlib.Path(__file__).resolve().parents[2]
sys.path.append(str(ROOT / "tests" / "cli"))
import source_seeds  # noqa: E402
import stock_vendor as sv  # noqa: E402

SECTOR = 4096
# A value for each kind of setting, in the forms that people write.
SETTINGS = """start=1:02.5|duration=2 s|crop=1,2,30,40|matrix=bt709|fit=cover|rotate=-90|flip=hv|background=#20a0ff
background=white|background=1,2,3|corners=0.1,0,0.9,0,1,1,0,1|gamma=2,4|brightness=80%|fps=30000/1001|fps=29.97
bits=6|bits=5,6,5|mono=yes|dither=blue_noise|min-score=30 dB|balance=25|flash-size=1.5 MiB|flash-size=512Mbit
sector-size=0x10000|colour-duty=30,45,25|white-point=D50|white-point=0.31,0.33|lumens=30|ceramic-temp=-5
threads=auto|tick-hz=1e6|part-name="a ; b"|description=\u201cd\u00e9mo\u201d # note|derating=50,70 80,60 100,40
shift=0.5,0.5&pixel-shift=on|red-xy=0.7,0.3&green-xy=0.2,0.7&blue-xy=0.15,0.05&led-flux=9,20,3|target=stock
sequences-crc=0xFFFFFFFF|odd-rows=left|limit-c=none""".replace("\n", "|").replace("&", "\n").split("|") + [
    "plane-leds=" + ",".join((["red", "green", "blue"] * 7)[:20]) + "\nplane-weights=" + ",".join(["0.1"] * 20)]


def used_parts(flash, address=0):
    """The input that spread_over_flash() in fuzz.c turns back into this flash."""
    edges = [address, *range(address // SECTOR * SECTOR + SECTOR, len(flash), SECTOR)]
    parts = [flash[start:end].rstrip(b"\xff") for start, end in itertools.pairwise(edges)]
    return b"NEXT".join(parts + [flash[edges[-1]:]])


def drawing(kind, columns, rows, frame):
    """Each kind suits other predictors."""
    y, x = np.mgrid[:rows, :columns]
    noise = np.random.default_rng(1).integers(0, 256, (rows, columns))
    spot = (abs(x - 6 - 3 * frame) < 4) & (abs(y - 5) < 3)
    grey = {"spot": spot * 255, "ramp": (x + frame) * 255 // (columns + 2), "flat": 150 + spot * 100,
            "tiles": noise[y % 3, x % 24] ^ spot * 255, "noise": noise ^ spot * 255}[kind]
    return Image.fromarray(np.dstack([grey, grey, 255 - grey]).astype(np.uint8))


def packed(program, kind, columns, rows, frames, *options):
    with tempfile.TemporaryDirectory() as name:
        folder = pathlib.Path(name)
        (folder / "a").mkdir()
        for number, frame in enumerate(frames):
            drawing(kind, columns, rows, frame).save(folder / "a" / f"{number}.png")
        drawing("spot", columns, rows, 0).save(folder / "b.png")
        (folder / "fpga.bin").write_bytes(next(bitstream(program)))
        sizes = f"--columns {columns} --rows {rows} --picture-width {columns} --picture-height {rows}"
        command = [program, "a", "--part", "DLP3310", "--pixel-shift", "off", *sizes.split(), "--fps", "240",
                   "--sector-size", "4KiB", "--set", "serial=7", "-o", "out.bin", "--quiet", *options]
        subprocess.run(command, cwd=folder, check=True)
        return (folder / "out.bin").read_bytes()


def player(program):
    commands = bytes([0x40, 0x52, 0x80, 0x49, 0x43, 0x07])  # see obey() in player_fuzz.c
    shapes = [(kind, 44, 18, (0, 1, 1), "--mono", "--bits", "2") for kind in ("spot", "ramp", "flat", "tiles")]
    shapes += [("noise", 16, 8, (0, 1), "--bits", "1", "b.png"),
               ("ramp", 16, 8, (0, 1), "--mono", "--bits", "1", "--pixel-shift", "on", "--fps", "60"),
               ("spot", 16, 8, (0, 1), "--mono", "--bits", "2", "--balance", "50", "--loop", "on"),
               ("noise", 16, 8, (0, 1), "--mono", "--bits", "1", "--flash-bytes-per-s", "65536"),
               ("spot", 16, 8, (0,), "--mono", "--bits", "1", "--fpga", "fpga.bin"),
               ("tiles", 2048, 56, (0,), "--mono", "--bits", "1"),
               ("spot", 24, 20, (0, 1, 2, 3), "--bits", "1", "--grid", "diamond", "--quality", "30")]
    for number, (shape, profile) in enumerate(itertools.product(shapes, ("stream", "store", "video"))):
        flash = packed(program, *shape, "--profile", profile)
        if number > 2 and "--fpga" not in shape:  # an erased second header is allowed, and leaves less to mutate
            flash = flash[:SECTOR] + b"\xff" * SECTOR + flash[2 * SECTOR:]
        yield bytes([4 + number // 3 % 2, 0]) + commands + used_parts(flash)


def stock(_):
    lines = np.zeros((sv.COLUMNS, sv.LINE), np.uint8)
    blank = sv.encode(lines)
    for column, width in enumerate((5, 12, 24, 60)):
        lines[column, :width] = np.arange(width) % 3 == 0
    frame = [sv.encode(lines)] * 20
    yield b"\0" + frame[0]  # see `reading` in stock_fuzz.c
    for clips, layout in (([[frame]], {"packed": True}), ([[frame], [[blank] * 20]], {}),
                          ([[frame, frame]], {"packed": True, "tables_first": True})):
        flash = bytes(sv.build(clips, share=True, **layout))
        for noise in sv.Flash(flash).kept[1:]:  # sequence blocks, which the reader does not look into
            flash = flash.replace(noise, b"\0".ljust(len(noise), b"\xff"))
        parts = used_parts(flash, sv.BITSTREAM_BYTES)
        yield from (bytes([reading]) + part for reading in (1, 2, 3) for part in (parts, parts[:400]))


def bitstream(_):
    start = "FFFFFFFF 000000BB 11220044 AA995566 30018001 03620093"
    for rest in ("30004000 50000001 12345678 30008001 00000007 30000001 00000000 30008001 0000000D",
                 "30034001 00000001 12345678", "3003C001 00000000 30000001 12345678 30008001 0000000D"):
        payload = bytes.fromhex(start + rest)
        yield payload
        yield (bytes.fromhex("00090FF00FF00FF00FF0000001") + b"a\0\2x\0b\0\3s7\0e"
               + struct.pack(">I", len(payload)) + payload)
    for rest in ("82910001" + "00" * 76, "02000000 F8F9FAFBFCFDFEFF B8410002 9040" + "00" * 24 + "5E000000",
                 "B2400001" + "00" * 9 + "7E000000 03000040" + "FF" * 32 + "BDB3 5E000000"):
        yield bytes.fromhex("FF00 4100 FF FFFFBDB3 FFFFFFFF 3B000000 E2000000 41111043" + rest)
    records = [bytes.fromhex(record) for record in (
        "04000000 01020304", "02000004 0001", "02FFFF00 AABB", "02000002 0100", "01001000 55",
        "04000005 00000000", "00000001")]
    yield b"".join(records)
    yield "".join(f":{record.hex()}{-sum(record) & 255:02x}\r\n" for record in records).encode("utf-8-sig")
    yield b"S0030000FC\nS3090000000001020304EC\nS5030001FB\nS70500000000FA\n"
    yield bytes.fromhex("00 030000  01 05001001 02  02 05000100 03  05 030002  09 030000")
    frames = "30004001 12345678 30008001 0000000D 20000000"
    yield bytes.fromhex(f"{start} 3003E001 0000000B 30020001 00000080 30008001 0000000F {frames}"
                        ).ljust(0x80, b"\xff") + bytes.fromhex(start + frames)


def manifest(program):
    """The record of the image that manifest_fuzz.c opens, and the keys that release 1.0.0 wrote."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run([program, "update", ROOT / "tests/golden/1.0/stream.bin", "--format", "bin",
                        "-o", "out.bin", "--manifest", "m.json", "--quiet"], cwd=folder, check=True)
        record = json.loads(pathlib.Path(folder, "m.json").read_text())
    for settings in ({"format": "bin"}, {"format": "hex"}, {"target": "stock"}):
        short = {**record, "libraries": {}, "settings": settings}
        yield json.dumps(short).encode()
        yield json.dumps({key: short[key] for key in short if "sha256" not in key}).encode()


def config(_):
    recipe, preset, project = b"\0", b"\1", b"\2"
    for path in sorted(ROOT.glob("presets/*.ini")):
        yield preset + path.read_bytes()
    yield project + (ROOT / "samples" / "project.ini").read_bytes()
    yield project + f"preset=p\nautoplay=A\n[metadata]\n{'k' * 255}=v\n[clip a]\nsource={'s' * 16377}".encode()  # limits
    yield project + f"preset=p\nbase=b\ntarget=stock\n[clip {'n' * 255}]\nsource=s".encode()
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32"):
        yield project + "preset = p.ini\r\noutput = o.hex\r\n[clip: 'x']\r\n source = a\\b.png".encode(encoding)
    yield preset + b"include=next.ini\nfps=20\nNEXT[part]\ninclude=../p\nquality=5"
    yield project + (b"include=${w}.ini\n[variables]\nv=x\nw=next\n"
                     b"[metadata]\n${v}=$${u}${u}\n[clip a${v}]\nloop=on\n"
                     b"NEXT[variables]\nu=${v}-${w}\n[project]\npreset=p\n[clip a${v}]\nsource=${u}")
    for pattern in ("s*.png", "s%02d.png", "[!S]?*", "folder/"):
        clips = f"[clips c-]\nsource={pattern}\nboost=on\n[clips]\nsource=*.gif"
        yield project + b"preset=p\n" + clips.encode()
    for lines in SETTINGS:
        yield recipe + lines.encode()
        yield preset + f"columns=8\nrows=8\n{lines}".encode()
    for lines in SETTINGS[:20]:
        yield project + f"preset=p\n[metadata]\nk=v\n[clip a]\nsource=s\n{lines}".encode()


def main(program, target, folder):
    makers = {"player": player, "decoder": player, "stock": stock, "bitstream": bitstream, "config": config,
              "manifest": manifest, "source": source_seeds.source, "header": source_seeds.header,
              "svg": source_seeds.svg}
    for number, seed in enumerate(makers[target](pathlib.Path(program).resolve())):
        pathlib.Path(folder, f"seed-{number}").write_bytes(seed)


main(*sys.argv[1:])
