"""core_corpus.py BUILD FOLDER tightest|all PROFILES [PACK-OPTION...]: `make test-core-corpus`.

Packs each file in the folder in each of the profiles, and verifies it. Then the simulated core must
play it in time, with the checksums of the C player: the automotive parts at 120 MHz, or in `video`
the DLP2021 on a far slower controller. A frame takes seconds to simulate, so `tightest` plays only
frame 0 and one other: that of the least margin, or the largest if the margin does not depend on the
frame. In `video` it plays the first two, since a picture needs all those before it.
"""
import concurrent.futures
import itertools
import json
import os
import pathlib
import struct
import subprocess
import sys
import tempfile
import zlib

PARTS = ("DLP2021", "DLP3021", "DLP3020")
CLOCK_HZ = 120_000_000
VIDEO_CONTROLLER = ("--clock-hz", 90_000_000, "--memory-bytes-per-s", 200_000_000, "--quad", 2,
                    "--flash-bytes-per-s", 20_000_000)


def output_of(*command: object) -> str:
    return subprocess.run([*map(str, command), "--json"], check=True, text=True,
                          stdin=subprocess.DEVNULL, capture_output=True).stdout


def keep_only(path: pathlib.Path, frame: int) -> None:
    """Cut the first clip to frame 0 and this one, or the largest if this is 0.

    Offsets are those of formats/open/SPEC.md.
    In `store` the second frame then refers to the wrong picture, which takes the same work.
    """
    image = bytearray(path.read_bytes())
    first = image.index(b"DLPCPACK")
    for header in first, image.index(b"DLPCPACK", first + 1):
        catalog, catalog_bytes = struct.unpack_from("<2I", image, header + 16)
        entry = catalog + struct.unpack_from("<I", image, catalog + 44)[0]
        body, body_bytes, _, frames, table = struct.unpack_from("<5I", image, entry)
        if frames > 1:
            records = struct.unpack_from(f"<{frames}I", image, body + table)
            largest = max((b - a, b) for a, b in itertools.pairwise(records))[1]
            struct.pack_into("<I", image, body + table + 4, records[frame] if frame else largest)
        crc = zlib.crc32(image[body:body + body_bytes])
        struct.pack_into("<2I", image, entry + 8, crc, min(frames, 2))
        crc = zlib.crc32(image[catalog:catalog + catalog_bytes])
        struct.pack_into("<I", image, header + 24, crc)
        struct.pack_into("<I", image, header + 28, zlib.crc32(image[header:header + 28]))
    path.write_bytes(image)


def play_video(core_play: pathlib.Path, image: pathlib.Path,
               checksums: list[str]) -> tuple[bool, str]:
    frames = len(checksums) if sys.argv[3] == "all" else min(len(checksums), 2)
    core = json.loads(output_of(core_play, image, *VIDEO_CONTROLLER, "--frames", frames, "--slots"))
    if core["checksums"] != checksums[:frames]:
        return False, "FAILED: the checksums differ"
    return True, f"{frames:4} frames played; the longest took {max(core['work_clocks'])} clocks"


def play(source: pathlib.Path, part: str, profile: str) -> tuple[bool, str]:
    packer, core_play = (pathlib.Path(sys.argv[1]) / name for name in ("dlpc-pack", "core-play"))
    with tempfile.TemporaryDirectory(prefix="dlpc-core-") as folder:
        image = pathlib.Path(folder) / "image.bin"
        try:
            output_of(packer, source, "--part", part, "--profile", profile, "-o", image,
                      *sys.argv[5:])
            proof = json.loads(output_of(packer, "verify", image))
            if sys.argv[3] != "all" and profile != "video":
                keep_only(image, proof["margin_frame"])
            player = json.loads(output_of(packer, "play", image))
            if profile == "video":
                return play_video(core_play, image, player["checksums"])
            core = json.loads(output_of(core_play, image, "--clock-hz", CLOCK_HZ))
        except subprocess.CalledProcessError as failure:
            return False, f"FAILED: {failure.stderr.strip()}"
    words = (f"{proof['frames']:4} frames proven with {proof['flash_margin_ns'] / 1000:6.1f} us to "
             f"spare, {core['frames']} played with {core['margin_ns'] / 1000:6.1f} us")
    if core["checksums"] != player["checksums"]:
        return False, "FAILED: the checksums differ"
    if core["margin_ns"] < proof["flash_margin_ns"]:
        return False, f"FAILED: the proof is more hopeful than the core: {words}"
    return True, words


def main() -> None:
    cases = [(source, part, profile) for source in sorted(pathlib.Path(sys.argv[2]).iterdir())
             for profile in sys.argv[4].split(",")
             for part in (PARTS[:1] if profile == "video" else PARTS)]
    passed = 0
    with concurrent.futures.ThreadPoolExecutor(os.cpu_count()) as pool:
        results = pool.map(lambda case: play(*case), cases)
        for (source, part, profile), (good, words) in zip(cases, results):
            print(f"{source.name:30} {part} {profile:6} {words}", flush=True)
            passed += good
    print(f"{passed} passed, {len(cases) - passed} failed")
    sys.exit(not cases or passed < len(cases))


if __name__ == "__main__":
    main()
