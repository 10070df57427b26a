"""On a damaged image the core ends dark and parked, with an error code, and shows no wrong plane.

core-play returns only once the core has parked, and gives exit code 4 if an LED is on then.
"""
import numpy as np

import test_spec
from core_case import (CORE_PLAY, DAMAGED, DOES_NOT_FIT, PLAYED, CoreCase, chained, random_image,
                       some_codings)
from harness import PROGRAM
from second_writer import HELD, SECTOR, Draft, random_clip
from test_spec import PLAIN, TINY, patched, tiny

# The octal reader's setting up would take longer to simulate than these small images do.
QUAD = "--quad", 1


class ForbiddenImages(CoreCase, test_spec.ForbiddenImages):
    """The images that each break one rule of the specification, with every CRC right."""

    # Playing uses neither of these.
    UNUSED = {"metadata without its 00", "ticks that are not the sum"}

    def assert_refused(self, images):
        for name, image in images.items():
            if name not in self.UNUSED:
                with self.subTest(name):
                    self.write(image)
                    self.assertEqual(self.core("--rest", *QUAD, status=DAMAGED)["error"],
                                     "malformed")

    def test_their_lawful_neighbours_pass(self):
        for image in (
            tiny([PLAIN, test_spec.referring(0)], [test_spec.referring(0x81), None],
                 rest=(PLAIN, None)),
            tiny(store=False, number=lambda value: bytes([value | 128, 128, 128, 128, 0])),
            test_spec.lz4(test_spec.lz4_run(b"ab", 2, 14), b"\x0f"),
            test_spec.lz4(test_spec.lz4_run(b"a", 1, 12287), b"\0", test_spec.lz4_run(b"b" * 128),
                          shape=(128, 776)),
        ):
            self.write(image)
            self.assert_agrees(playing=("--rest",))

    def test_a_higher_major_version_stops_the_search(self):
        for major, build in (2, "stream"), (2, "store"), (3, "all"):
            self.write(patched("header", 8, "H", major)[:SECTOR] + tiny()[SECTOR:])
            self.assertEqual(self.core("--core", build, status=DAMAGED)["error"], "too-new")

    def test_every_other_field(self):
        self.assert_refused({str(patch): patched(*patch) for patch in (
            ("header", 8, "H", 0), ("header", 12, "I", 1), ("header", 20, "I", 79),
            ("catalog", 1, "B", 3), ("catalog", 2, "H", 0), ("catalog", 2, "H", 2049),
            ("catalog", 4, "H", 0), ("catalog", 4, "H", 2049), ("catalog", 8, "I", 0),
            ("catalog", 12, "I", 0), ("catalog", 12, "I", 10001), ("catalog", 20, "I", 0),
            ("catalog", 24, "I", 2048), ("catalog", 24, "I", 12288), ("catalog", 28, "I", 8192),
            ("catalog", 32, "I", 1), ("catalog", 40, "H", 9), ("catalog", 44, "I", 1 << 25 | 80),
            ("catalog", 48, "H", 99), ("catalog", 50, "H", 1), ("catalog", 68, "I", 999),
            ("catalog", 72, "I", 2**32 - 1), ("clip", 4, "I", 20), ("clip", 12, "I", 0),
            ("clip", 12, "I", 1 << 30 | 1), ("clip", 16, "I", 2**32 - 4), ("clip", 28, "H", 1),
            ("clip", 31, "B", 5), ("clip", 36, "I", 999), ("sequence", 0, "I", 999),
            ("sequence", 4, "I", 0), ("sequence", 4, "I", 9999), ("sequence", 8, "H", 0),
            ("sequence", 8, "H", 1025), ("sequence", 10, "B", 0), ("sequence", 10, "B", 97),
            ("sequence", 11, "B", 0), ("sequence", 11, "B", 3), ("slot", 4, "I", 2**32 - 5),
            ("slot", 9, "B", 5), ("slot", 10, "B", 2),
        )})
        self.assert_refused({
            "then names no clip": chained(TINY, [[[PLAIN]]], [(1, 1)]),
            "two positions and one plane": tiny([PLAIN], patches=[("sequence", 11, "B", 2)]),
            "a plane before the body": tiny(number=lambda value: bytes([value + 1 & 127])),
        })


class Judged(CoreCase):
    def assert_judged_as_by_the_player(self, *options):
        code, expected = self.outcome(PROGRAM, "play", "out.bin")
        result = self.core(*options, status=code)
        if code == PLAYED:
            self.assertEqual(result["checksums"], expected["checksums"])
        return code


class SeededDamage(Judged):
    def test_what_is_no_image(self):
        good = tiny()
        for image, error in (
            (b"", "not-found"), (b"DLPC", "not-found"), (b"\xff" * 40000, "not-found"),
            (good[:20], "truncated"), (good[:100], "truncated"),
            (good[:2 * SECTOR + 9], "truncated"),
        ):
            self.write(image)
            self.assertEqual(self.core(status=DAMAGED)["error"], error)

    def flip_bits(self, store):
        """Every byte of the body is under a CRC that the core checks, but for the frame table."""
        rng = np.random.default_rng(store)
        frames, _ = random_clip((19, 40), 3, some_codings(9, rng), store, rng)
        draft = Draft((19, 40), [frames], store)
        good, (_, table_at, _) = draft.image(), draft.body(frames)
        self.write(good)
        right = [slot["plane_crc"] for slot in self.core("--slots")["slots"]]
        errors = set()
        for seed in range(1, 41):
            image, at = bytearray(good), 2 * SECTOR + rng.integers(table_at)
            image[at] ^= 1 << rng.integers(8)
            with self.subTest(at=at):
                self.write(image)
                result = self.core("--slots", "--stalls", seed, status=DAMAGED)
                shown = [slot["plane_crc"] for slot in result["slots"]]
                self.assertEqual(shown, right[:min(len(shown), len(right) - 1)])
                errors.add(result["error"])
        self.assertEqual(errors, {"bad-checksum", "malformed"})

    def test_a_flipped_bit_is_never_shown_in_stream(self):
        self.flip_bits(False)

    def test_a_flipped_bit_is_never_shown_in_store(self):
        self.flip_bits(True)

    def test_changed_payloads_with_right_crcs(self):
        rng = np.random.default_rng(2)
        codes = []
        for seed in range(1, 101):
            store = bool(seed % 2)
            frames, _ = random_clip((19, 40), 2, some_codings(3, rng), store, rng)
            frame = next(frame for frame in frames[::-1] if frame is not HELD and any(frame))
            n = max(n for n, coded in enumerate(frame) if coded)
            at = rng.integers(len(frame[n]))
            kept = (at + 1, at + 1, at, len(frame[n]))[rng.integers(4)]
            frame[n] = frame[n][:at] + rng.bytes(rng.integers(4) > 0) + frame[n][kept:]
            with self.subTest(seed=seed):
                self.write(Draft((19, 40), [frames], store).image())
                codes.append(self.assert_judged_as_by_the_player("--stalls", seed, *QUAD))
        self.assertGreater(min(codes.count(PLAYED), codes.count(DAMAGED)), 10)

    def test_changed_tables_with_right_crcs_never_hang_it(self):
        rng = np.random.default_rng(3)
        codes = []
        for seed in range(1, 81):
            patch = "catalog", int(rng.integers(172)), "B", int(rng.choice([0, 1, 2, 128, 255]))
            self.write(random_image(TINY, 2, some_codings(3, rng), seed % 2, rng, patches=[patch]))
            with self.subTest(patch=patch):
                code, result = self.outcome(CORE_PLAY, "out.bin", "--clock-hz", 4_000_000, *QUAD)
                self.assertIn(code, (PLAYED, DAMAGED, DOES_NOT_FIT), result["stderr"])
                expected_code, expected = self.outcome(PROGRAM, "play", "out.bin")
                if expected_code == PLAYED and result.get("error") != "slow-clock":
                    self.assertEqual(result["checksums"], expected["checksums"])
                codes.append(code)
        self.assertGreater(min(codes.count(PLAYED), codes.count(DAMAGED)), 10)
