"""What the core's tests share: core-play beside the C player, and small images for both."""
import itertools
import json
import subprocess
import zlib

import numpy as np

from harness import BUILD, PROGRAM, Case
from second_writer import Draft, random_clip

CORE_PLAY = BUILD / "core-play"
PLAYED, DAMAGED, WRONG_USAGE, DOES_NOT_FIT = range(4)
EVERY_CODING = list(itertools.product(range(0, 64, 4), range(18)))
NO_CLIP = 0xFFFF


def plane_crc(plane):
    return f"{zlib.crc32(np.packbits(plane, axis=1).tobytes()):08x}"


def some_codings(count, rng):
    return [EVERY_CODING[n] for n in rng.choice(len(EVERY_CODING), count)]


def chained(shape, clips, chains, patches=(), **options):
    """A version 1.1 image whose clips have these pairs of `repeat` and `then`."""
    fields = [("header", 10, "H", 1)]
    for n, (repeat, then) in enumerate(chains):
        at = 84 * n
        fields += [("clip", at + 56, "Q", 0), ("clip", at + 64, "I", 10**6),
                   ("clip", at + 68, "H", repeat), ("clip", at + 70, "H", then),
                   ("clip", at + 72, "12s", b"")]
    return Draft(shape, clips, entry_bytes=84, patches=[*fields, *patches], **options).image()


def random_image(shape, planes, codings, store, rng, **options):
    frames, _ = random_clip(shape, planes, codings, store, rng)
    return Draft(shape, [frames], store, **options).image()


class CoreCase(Case):
    HUNG_SECONDS = 60

    def write(self, image):
        (self.dir / "out.bin").write_bytes(image)

    def outcome(self, *command):
        """The exit code, and the JSON with the errors' text added."""
        done = subprocess.run([*map(str, command), "--json"], cwd=self.dir, text=True,
                              capture_output=True, timeout=self.HUNG_SECONDS)
        return done.returncode, {**json.loads(done.stdout or "{}"), "stderr": done.stderr}

    def core(self, *options, image="out.bin", status=PLAYED):
        code, result = self.outcome(CORE_PLAY, image, *options)
        self.assertIn(code, np.atleast_1d(status), f"{options}\n{result['stderr']}")
        return result

    def player(self, *options, image="out.bin"):
        code, result = self.outcome(PROGRAM, "play", image, *options)
        self.assertEqual(code, PLAYED, result["stderr"])
        return result

    def assert_agrees(self, *hardware, playing=(), image="out.bin", status=PLAYED):
        """The core's checksums are the player's."""
        result = self.core(*hardware, *playing, image=image, status=status)
        self.assertIsNone(result["error"])
        self.assertTrue(result["checksums"])
        self.assertEqual(result["checksums"], self.player(*playing, image=image)["checksums"])
        return result
