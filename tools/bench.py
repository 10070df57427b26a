"""bench.py PROGRAM FOLDER [size|speed|scale]...: the figures of docs/performance.md, for the DLP2021."""
import json
import pathlib
import statistics
import struct
import subprocess
import sys
import tempfile
import time
import zlib

VIDEOS = {".mp4", ".mkv", ".mov", ".webm", ".avi", ".gif"}
RUNS = 5
SCALE = ("fps=25,setparams=range=tv:colorspace=bt709:color_trc=bt709:color_primaries=bt709,"
         "zscale=t=linear,format=gbrpf32le,zscale=w=416:h=468:f=bicubic")

program, folder, *parts = sys.argv[1:]
clips = sorted(path for path in pathlib.Path(folder).iterdir() if path.suffix.lower() in VIDEOS)
if not clips:
    sys.exit(f"{folder}: no video in it; name a folder of {', '.join(sorted(VIDEOS))} files")
scratch = tempfile.TemporaryDirectory()
work = pathlib.Path(scratch.name)
image = work / "out.bin"


def pack(clip, *options):
    return [program, clip, "--part", "DLP2021", "-o", image, "--quiet", *options]


def ffmpeg(*arguments):
    return ["ffmpeg", "-nostdin", "-v", "error", "-y", *arguments]


def measure(*commands, status=0):
    """Each command's median seconds and peak MB. They take turns, so that all meet the same load."""
    runs = [[] for _ in commands]
    for _ in range(RUNS):
        for command, results in zip(commands, runs):
            start = time.monotonic()
            done = subprocess.run(["/usr/bin/time", "-q", "-f", "%M", "-o", work / "peak", *command],
                                  capture_output=True, text=True, check=False)
            if done.returncode != status:
                sys.exit(f"{command} exited with {done.returncode}: {done.stderr}")
            results.append((time.monotonic() - start, int((work / "peak").read_text()) * 1024 / 1e6))
    return [(statistics.median(s for s, _ in results), max(mb for _, mb in results)) for results in runs]


def scored(clip, *options):
    packed = json.loads(subprocess.check_output(pack(clip, "--score", "--json", *options)))
    first = packed["clips"][0]
    return {**first, "image": packed["image_bytes"], "times": first["stock_bytes"] / packed["image_bytes"]}


def size():
    baseline = {}
    for smallest in (False, True):
        for profile in ("stream", "store"):
            print(f"\nSize: {profile}, " + ("--effort max at the baseline's score" if smallest else "defaults"))
            print(f"  {'clip':32} {'bytes':>11} {'quality':>8} {'score':>7} {'baseline':>9} {'times smaller':>14}")
            rows = []
            for clip in clips:
                options = ("--effort", "max", "--min-score", f"{baseline[clip]:.2f}") if smallest else ()
                row = scored(clip, "--profile", profile, *options)
                baseline[clip] = row["baseline_db"]
                rows.append(row)
                print(f"  {clip.name:32} {row['image']:11} {row['quality']:8.1f} {row['score_db']:7.2f}"
                      f" {row['baseline_db']:9.2f} {row['times']:14.2f}", flush=True)
            gain = statistics.mean(row["score_db"] - row["baseline_db"] for row in rows)
            times = statistics.geometric_mean(row["times"] for row in rows)
            print(f"  {times:.2f} times smaller (geometric mean), {gain:+.1f} dB over the baseline (mean)")


def speed():
    print(f"\nSpeed: median wall seconds of {RUNS} runs, and as multiples of FFmpeg's scaling")
    print(f"  {'clip':32} {'pack':>14} {'FFmpeg scales':>14} {'decodes only':>14} {'peak MB':>8}")
    for clip in clips:
        (ours, peak), (scaling, _), (decoding, _) = measure(
            pack(clip), ffmpeg("-i", clip, "-an", "-vf", SCALE, "-f", "null", "-"),
            ffmpeg("-i", clip, "-an", "-f", "null", "-"))
        print(f"  {clip.name:32} {ours:7.2f} {ours / scaling:5.2f}x {scaling:14.2f}"
              f" {decoding:7.2f} {decoding / scaling:5.2f}x {peak:8.0f}", flush=True)


def scale():
    print(f"\nScale: median of {RUNS} runs")
    for seconds in (3, 30):  # no two frames are alike, so the long one gains nothing from sharing
        subprocess.run(ffmpeg("-f", "lavfi", "-i", f"testsrc2=s=1280x720:r=25:d={seconds}", "-preset",
                              "veryfast", "-pix_fmt", "yuv420p", work / f"{seconds}.mp4"), check=True)
    short, long = measure(pack(work / "3.mp4"), pack(work / "30.mp4"))
    print(f"  ten times the length: {long[0] / short[0]:.1f} times the time (target 11),"
          f" {long[1] / short[1]:.2f} times the memory (target 1.2)")

    subprocess.run(pack(work / "3.mp4", "--pad"), check=True)
    (one, _), (other, _) = measure(*([program, "update", image, "--set", f"serial={n}", "--quiet"] for n in (1, 2)))
    print(f"  a serial number in a 256 MiB image: {max(one, other):.2f} s (target 1)")

    chunks = (b"IHDR" + struct.pack(">IIBBBBB", 90000, 90000, 8, 2, 0, 0, 0), b"IDAT" + zlib.compress(b"\0"), b"IEND")
    (work / "huge.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(c) - 4) + c + struct.pack(">I", zlib.crc32(c)) for c in chunks))
    [(seconds, _)] = measure(["prlimit", "--as=2000000000", *pack(work / "huge.png")], status=1)
    print(f"  refusing a PNG of 90000 x 90000 within 2 GB: {seconds:.2f} s (target 1)")


for part in parts or ("size", "speed", "scale"):
    {"size": size, "speed": speed, "scale": scale}[part]()
