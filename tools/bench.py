"""bench.py PROGRAM FOLDER [size|speed|scale]... [FILE]...: the figures of docs/performance.md, for the DLP2021.

Size is measured on the videos in FOLDER. Speed is measured on each FILE, or else on those videos too.
"""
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
SEARCH_RUNS = 3
FOOTAGE = ("cartoon_", "live_")  # a clip with any other name counts as graphics
SIZE_TARGETS = {("stream", "graphics"): 9, ("stream", "footage"): 2.1, ("store", "graphics"): 36, ("store", "footage"): 4.6,
                ("video", "graphics"): 60, ("video", "footage"): 20}
ONE_COLOUR = pathlib.Path(__file__).parents[1] / "samples" / "turn.mp4", "#FFB000"
SHRUNK_TO = 0.6

program, folder, *words = sys.argv[1:]
parts = [word for word in words if word in ("size", "speed", "scale")]
clips = sorted(path for path in pathlib.Path(folder).iterdir() if path.suffix.lower() in VIDEOS)
if not clips:
    sys.exit(f"{folder}: no video in it; name a folder of {', '.join(sorted(VIDEOS))} files")
timed = [pathlib.Path(word) for word in words if word not in parts] or clips
for clip in timed:
    if not clip.is_file():
        sys.exit(f"{clip}: it is neither a video file nor one of size, speed and scale")
scratch = tempfile.TemporaryDirectory()
work = pathlib.Path(scratch.name)
image = work / "out.bin"


def pack(clip, *options):
    return [program, clip, "--part", "DLP2021", "-o", image, "--quiet", *options]


def ffmpeg(*arguments):
    return ["ffmpeg", "-nostdin", "-v", "error", "-y", *arguments]


def measure(*commands, status=0, count=RUNS):
    """Each command's median seconds and peak MB. They take turns, so that all meet the same load."""
    runs = [[] for _ in commands]
    for _ in range(count):
        for command, results in zip(commands, runs):
            start = time.monotonic()
            done = subprocess.run(["/usr/bin/time", "-q", "-f", "%M", "-o", work / "peak", *command],
                                  capture_output=True, text=True, check=False)
            if done.returncode != status:
                sys.exit(f"{command} exited with {done.returncode}: {done.stderr}")
            results.append((time.monotonic() - start, int((work / "peak").read_text()) * 1024 / 1e6))
    return [(statistics.median(s for s, _ in results), max(mb for _, mb in results)) for results in runs]


def scored(clip, *options):
    done = subprocess.run(pack(clip, "--score", "--json", *options), capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{clip} with {options} exited with {done.returncode}: {done.stderr}")
    packed = json.loads(done.stdout)
    first = packed["clips"][0]
    return {**first, "image": packed["image_bytes"], "times": first["stock_bytes"] / packed["image_bytes"]}


def equal_picture(row):
    """The options that ask for both of the baseline's scores."""
    return "--min-score", f"{row['baseline_db']:.2f}", "--min-close-score", f"{row['baseline_close_db']:.2f}"


def size():
    defaults = {}
    for equal in (False, True):
        # The scores flatter the video profile, so it has no figure at equal picture.
        for profile in ("stream", "store") if equal else ("stream", "store", "video"):
            print(f"\nSize: {profile}, " + ("equal picture with --effort max --palette auto" if equal else "defaults"))
            print(f"  {'clip':32} {'bytes':>9} {'quality':>8} {'score':>7} {'baseline':>9}"
                  f" {'close':>7} {'baseline':>9} {'times smaller':>14}")
            kinds = {"graphics": [], "footage": []}
            for clip in clips:
                options = ("--effort", "max", "--palette", "auto", *equal_picture(defaults[clip])) if equal else ()
                row = scored(clip, "--profile", profile, *options)
                defaults.setdefault(clip, row)
                kinds["footage" if clip.name.startswith(FOOTAGE) else "graphics"].append(row["times"])
                below = row["score_db"] < row["baseline_db"] or row["close_score_db"] < row["baseline_close_db"]
                print(f"  {clip.name:32} {row['image']:9} {row['quality']:8.1f} {row['score_db']:7.2f}"
                      f" {row['baseline_db']:9.2f} {row['close_score_db']:7.2f} {row['baseline_close_db']:9.2f}"
                      f" {row['times']:14.2f}" + "  BELOW THE BASELINE" * below, flush=True)
            for kind, times in kinds.items():
                if times:
                    target = f" (target {SIZE_TARGETS[profile, kind]} on the reference clips)" * (equal or profile == "video")
                    print(f"  {kind}: {statistics.geometric_mean(times):.2f} times smaller, geometric mean{target}")
    clip, colour = ONE_COLOUR
    times = scored(clip)["image"] / scored(clip, "--palette", colour)["image"]
    print(f"\nSize: {clip.name} is {times:.2f} times smaller with its one colour as the palette (target 1.7)")


def speed():
    print(f"\nSpeed: median wall seconds of {RUNS} runs, and the default pack as a multiple of FFmpeg's decoding alone"
          "\n  (target 1.45 on the reference logo, and 1.75 on the cartoon)")
    print(f"  {'clip':32} {'pack':>7} {'FFmpeg':>7} {'ratio':>7} {'peak MB':>8}")
    for clip in timed:
        (ours, peak), (decoding, _) = measure(pack(clip), ffmpeg("-i", clip, "-an", "-f", "null", "-"))
        print(f"  {clip.name:32} {ours:7.2f} {decoding:7.2f} {ours / decoding:7.2f} {peak:8.0f}", flush=True)

    print("\nThe video profile: the same, as a multiple of the default pack's time (target 4)")
    print(f"  {'clip':32} {'video':>7} {'stream':>7} {'ratio':>7} {'peak MB':>8}")
    for clip in timed:
        (video, peak), (stream, _) = measure(pack(clip, "--profile", "video"), pack(clip))
        print(f"  {clip.name:32} {video:7.2f} {stream:7.2f} {video / stream:7.2f} {peak:8.0f}", flush=True)

    print(f"\nSearches: median wall time of {SEARCH_RUNS} runs, as multiples of the default pack's"
          f"\n  (--shrink to {SHRUNK_TO:.0%} of its size, target 3; --min-score at the baseline's, target 4)")
    print(f"  {'clip':32} {'--shrink':>9} {'--min-score':>12} {'both scores':>12} {'peak MB':>8}")
    for clip in timed:
        row = scored(clip)
        (plain, _), *searches = measure(
            pack(clip), pack(clip, "--shrink", "--flash-size", str(int(row["image"] * SHRUNK_TO) // 4096 * 4096)),
            pack(clip, *equal_picture(row)[:2]), pack(clip, *equal_picture(row)), count=SEARCH_RUNS)
        shrink, one, both = (seconds / plain for seconds, _ in searches)
        print(f"  {clip.name:32} {shrink:9.2f} {one:12.2f} {both:12.2f} {max(mb for _, mb in searches):8.0f}", flush=True)


def scale():
    print(f"\nScale: median of {RUNS} runs")
    footage = [clip for clip in clips if clip.name.startswith("live_")]
    source = ("-stream_loop", "-1", "-i", footage[0]) if footage else ("-f", "lavfi", "-i", "testsrc2=s=960x540:r=25")
    print(f"  on {footage[0].name if footage else 'a test pattern, since no clip is named live_*'}, with grain")
    for seconds in (3, 30):  # with grain no two frames are alike, so the image grows with the length
        subprocess.run(ffmpeg(*source, "-t", str(seconds), "-an", "-vf", f"noise=alls={2 if footage else 12}:allf=t",
                              "-preset", "ultrafast", "-crf", "20", "-pix_fmt", "yuv420p", work / f"{seconds}.mp4"), check=True)
    # --json reads the whole image back, to hash it
    short, long = measure(pack(work / "3.mp4", "--json"), pack(work / "30.mp4", "--json"))
    print(f"  ten times the length: {long[0] / short[0]:.1f} times the time (target 11),"
          f" {long[1] / short[1]:.2f} times the memory (target 1.2), which is {long[1]:.0f} MB"
          f" for an image of {image.stat().st_size / 1e6:.0f} MB")
    short, long = measure(*(pack(work / f"{seconds}.mp4", "--min-score", "40", "--json") for seconds in (3, 30)), count=1)
    print(f"  the same with --min-score, in one run: {long[1] / short[1]:.2f} times the memory (target 1.2)")

    short, long = measure(*(pack(work / f"{seconds}.mp4", "--profile", "video", "--json") for seconds in (3, 30)), count=1)
    [(seconds, _)] = measure([program, "dump", image, "--frames", "749", "-o", work / "last.png", "--quiet"], count=1)
    print(f"  the same with --profile video: {long[1] / short[1]:.2f} times the memory (target 1.2),"
          f" and {seconds:.1f} s for a preview of the last frame")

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
