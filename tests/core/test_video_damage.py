"""Misread and damaged pictures: the core shows no wrong plane, and judges as the player does."""
import random

import test_damage
import test_misreads
import test_video_spec
from core_case import DAMAGED, PLAYED, CoreCase
from second_video_writer import head, random_data, random_frames, video_image
from second_writer import HELD, SECTOR
from test_damage import QUAD

SHAPE = 16, 24


def small_frames(rng, positions=1, pictures=3):
    return random_frames(SHAPE, 1, positions, [(14, (1, 1, 0))] * pictures, rng)


class ForbiddenImages(CoreCase, test_video_spec.ForbiddenImages):
    """The images that each break one rule of VIDEO.md, with every CRC right."""

    def assert_refused(self, *cases):
        for n, (rule, image) in enumerate(cases):
            with self.subTest(rule, case=n):
                self.write(image)
                result = self.core("--rest", "--core", "all", *QUAD, status=DAMAGED)
                self.assertEqual(result["error"], "malformed")

    def agree(self, image=None):
        self.write(image)
        self.assert_agrees(*QUAD, playing=("--rest",))


class Misreads(test_misreads.Sweep):
    MILD = {"Z": [0.03], "S": [0.3], "D": [0.3], "M": [0.1]}

    def clip(self, positions):
        """Each picture needs the contexts and the codes that the one before it left."""
        rng, contexts = random.Random(positions), [{} for _ in range(positions)]
        frames = [[head(not n, 14, (1, 1, 0)) + random_data((8, 24), 1, kept, rng, self.MILD)
                   for kept in contexts] for n in range(3)]
        rest = [head(True, 20, (1, 0, 0)) + random_data((8, 24), 1, {}, rng, self.MILD)]
        self.write(video_image((8, 24), 1, [*frames, HELD], 2, positions, rest))
        self.assert_agrees(playing=["--rest"])

    def test_every_byte(self):
        self.clip(1)
        self.sweep("--rest", *QUAD)

    def test_two_positions_from_octal_flash_with_stalls(self):
        self.clip(2)
        self.sweep("--stalls", 1, last_bytes=600, clock_hz=4_000_000)


class SeededDamage(test_damage.Judged):
    def test_a_flipped_bit_is_never_shown(self):
        rng = random.Random(1)
        frames = [frame for frame in small_frames(rng) if frame is not HELD]
        good = video_image(SHAPE, 1, frames, 2)
        self.write(good)
        right = [slot["plane_crc"] for slot in self.core("--slots")["slots"]]
        errors = set()
        for seed in range(1, 31):
            image, at = bytearray(good), 2 * SECTOR + rng.randrange(sum(len(p) for p, in frames))
            at = 2 * SECTOR + len(frames[0][0]) + 3 if seed == 1 else at  # in a CRC
            image[at] ^= 1 << rng.randrange(8)
            with self.subTest(at=at):
                self.write(image)
                result = self.core("--slots", "--stalls", seed, *QUAD, status=DAMAGED)
                shown = [slot["plane_crc"] for slot in result["slots"]]
                self.assertEqual(shown, right[:min(len(shown), len(right) - 1)])
                errors.add(result["error"])
        self.assertEqual(errors, {"bad-checksum", "malformed"})

    def test_changed_payloads_with_right_crcs(self):
        """A change in the step or in the last bytes often leaves a picture whole."""
        rng, codes = random.Random(2), []
        for seed in range(1, 61):
            frames = [frame for frame in small_frames(rng, pictures=2) if frame is not HELD]
            payload = bytearray(frames[-1][0])
            at = rng.choice([0, 1, 2, -1, -2, -3, -4, rng.randrange(len(payload))])
            payload[at] ^= 1 << rng.randrange(8)
            with self.subTest(seed=seed):
                self.write(video_image(SHAPE, 1, [frames[0], [bytes(payload)]], 2))
                codes.append(self.assert_judged_as_by_the_player("--stalls", seed, *QUAD))
        self.assertGreater(min(codes.count(PLAYED), codes.count(DAMAGED)), 10)
