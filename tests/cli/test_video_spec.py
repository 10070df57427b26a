"""VIDEO.md is enough: a decoder and a writer made from it alone agree with the player."""
import itertools
import random
import re

import numpy as np

import test_spec
from harness import ROOT, SAMPLE
from second_decoder import Cursor, Refused
from second_video_decoder import (BLEND, DCT, DPCM, FLAT, LIGHT, MOTION, NONE, PCM, PLACES, SKIP,
                                  WAVE, Position, RangeDecoder, VideoFlash, dither)
from second_video_model import VideoModel
from second_video_writer import head, noise_data, random_data, random_frames, video_image
from second_writer import HELD, number, with_crc

GRIDS = (("--grid", "orthogonal"), ("--grid", "diamond"),
         ("--grid", "diamond", "--odd-rows", "left"))
EVERY_TOOL = {
    (SKIP, NONE, 0), *itertools.product((MOTION, FLAT, BLEND), (NONE, DCT, PCM, DPCM), (0, 1)),
    *(f"vector {n}" for n in range(3)), *(f"colour {n}" for n in range(5)),
    *(f"saturated {name}" for name in ("PCM", "DPCM", "F", "T", "V")),
    *(f"step {n}" for n in range(40)), "16 planes", "wrapped vector", "last frequency",
    "longest count in D", "longest count in S", "held frame", "later key",
}
TINY = (8, 16)


class VideoCase(test_spec.SpecCase):
    def agree(self, image=None):
        """Compare both readings of an image, or of out.bin, and return the second decoder's."""
        if image:
            (self.dir / "out.bin").write_bytes(image)
        flash = VideoFlash((self.dir / "out.bin").read_bytes())
        self.dlpc("verify", "out.bin")
        for clip in flash.clips:
            self.assertEqual(len(flash.rest(clip)), clip.rest_planes)
            ours, theirs = np.array(flash.frames(clip)), self.played(flash, clip)
            self.assertTrue(ours.any())
            self.assertEqual(ours.shape, theirs.shape)
            self.assertEqual(np.argwhere(ours != theirs)[:1].tolist(), [],
                             "the first frame, plane, row and column that differ")
        return flash


class PackedImages(VideoCase):
    def test_small_arrays_on_each_grid(self):
        self.ffmpeg("-f", "lavfi", "-i", "testsrc2=size=192x108:rate=10:duration=0.4", "in.mkv")
        for grid, options in enumerate(GRIDS):
            with self.subTest(grid=grid):
                self.pack("in.mkv", "--profile", "video", "--columns", 75, "--rows", 61,
                          "--fps", 10, "--hold", 0.1, "--fit", "stretch", *options)
                flash = self.agree()
                self.assertEqual(flash.catalog.grid, grid)
                self.assertLessEqual({(MOTION, DCT, 0), "held frame"}, flash.seen)

    def test_a_stills_rest_planes_are_its_opposite(self):
        lit = np.random.default_rng(1).random((21, 36)) < 0.5
        lit[:8, :8], lit[:8, 8:16] = True, False  # whole blocks too
        self.pack(self.picture("a.png", lit * 255), "--profile", "video", "--mono", "--bits", 1,
                  "--quality", 100, "--grid", "orthogonal", "--columns", 36, "--rows", 21,
                  "--picture-width", 36, "--picture-height", 21)
        flash = self.agree()
        self.assertTrue(flash.clips[0].rest_planes)
        for plane in flash.rest(flash.clips[0]):
            np.testing.assert_array_equal(np.reshape(plane, lit.shape), ~lit)

    def test_pixel_shift(self):
        self.pack(SAMPLE, "--profile", "video", "--columns", 64, "--rows", 36, "--bits", 3,
                  "--start", 1.5, "--duration", 0.12, "--fps", 25, part="DLP3310")
        self.assertEqual(self.agree().sequences[0].positions, 2)

    def test_a_real_part_whose_width_is_no_multiple_of_8(self):
        self.pack(SAMPLE, "--profile", "video", "--start", 1.5, "--duration", 0.08, "--fps", 25,
                  part="DLP2010")
        flash = self.agree()
        self.assertEqual((flash.catalog.columns, flash.clips[0].frames), (854, 2))
        self.assertTrue(flash.clips[0].rest_planes)


class WrittenImages(VideoCase):
    def test_every_tool_and_step_on_each_grid(self):
        for grid, shape in enumerate(((27, 45), (37, 29), (30, 35))):
            with self.subTest(grid=grid):
                rng = random.Random(grid)
                pictures = [(step, (16, 16, 16)) for step in rng.sample(range(40), 40)]
                frames = random_frames(shape, grid, 1, pictures, rng)
                flash = self.agree(video_image(shape, grid, frames, 48))
                self.assertEqual(EVERY_TOOL - flash.seen, set())

    def test_two_positions_with_every_count_of_planes_and_rest_pictures(self):
        rng, shape = random.Random(3), (17, 19)
        pictures = [(12, (n, 16 - n, 0)[n % 3:] + (n, 16 - n, 0)[:n % 3]) for n in range(17)]
        for grid in range(3):
            with self.subTest(grid=grid):
                rest = [head(True, 20, channels) + random_data(shape, grid, {}, rng)
                        for channels in ((1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 0))]
                frames = random_frames(shape, grid, 2, pictures, rng)
                self.agree(video_image(shape, grid, frames, 16, 2, rest))

    def test_extreme_shapes_and_the_most_planes(self):
        rng = random.Random(4)
        cases = (1, (1, 1), 2, 6), (2, (1, 2048), 1, 2), (0, (2048, 1), 1, 2)
        for grid, shape, positions, count in cases:
            with self.subTest(shape=shape):
                frames = random_frames(shape, grid, positions, [(9, (16, 16, 16))] * count, rng)
                self.agree(video_image(shape, grid, frames, 48, positions))

    def test_any_data_can_be_decoded(self):
        rng, shape = random.Random(5), (16, 24)
        # No encoder begins with four bytes of FF, where the code is not below the range.
        noises = [start + rng.randbytes(9999) for start in (b"", b"\xc0", b"\xff" * 4)]
        frames = [[head(True, 5, (16, 16, 16)) + noise_data(shape, 1, noise)] for noise in noises]
        self.agree(video_image(shape, 1, frames, 48))

    def test_a_shared_record_is_decoded_anew_but_a_held_frame_is_not(self):
        rng, contexts = random.Random(6), {}
        key, second, third = ([head(not n, 8, (9, 9, 8)) + random_data((24, 24), 0, contexts, rng)]
                              for n in range(3))
        # Another step leaves the same contexts, but another picture before.
        coarse = [head(True, 20, (9, 9, 8)) + key[0][3:]]
        frames = [key, second, HELD, third, coarse, second, key]
        self.agree(video_image((24, 24), 0, frames, 26))


class ForbiddenImages(VideoCase):
    """Every CRC is right, so each image is refused for the one rule that it breaks."""

    DATA = random_data(TINY, 0, {}, random.Random(1))
    GOOD = head(True, 39, (16, 1, 1)) + DATA
    REST = head(True, 0, (0, 1, 0)) + DATA
    # All blocks are skipped, whatever the contexts are.
    SKIPPED = bytes(4)

    def image(self, *frames, **options):
        frames = list(frames) or [[self.GOOD]]
        return video_image(TINY, 0, frames, 18, len(frames[0]), **options)

    def assert_refused(self, *cases):
        for n, (rule, image) in enumerate(cases):
            with self.subTest(rule, case=n):
                (self.dir / "out.bin").write_bytes(image)
                self.assertIn("does not allow", self.dlpc("verify", "out.bin", status=1).stderr)
                with self.assertRaisesRegex(Refused, rule):
                    flash = VideoFlash(image)
                    flash.frames(flash.clips[0])
                    flash.rest(flash.clips[0])

    def test_their_lawful_neighbours_pass(self):
        later = head(False, 0, (1, 1, 16)) + self.SKIPPED
        self.agree(self.image([self.GOOD], [later], rest=[self.REST]))
        self.agree(self.image([self.GOOD, self.GOOD], [later, self.GOOD]))
        self.agree(self.image(patches=[("header", 10, "H", 7)]))

    def test_versions_and_profiles(self):
        self.assert_refused(*(("no whole header", self.image(patches=[patch])) for patch in (
            ("header", 8, "H", 1), *(("catalog", 0, "B", profile) for profile in (0, 1, 3)))))

    def test_frame_records(self):
        no_key = head(False, 39, (16, 1, 1)) + self.DATA
        self.assert_refused(
            ("no picture", self.image([None])),
            ("no picture", self.image([self.GOOD], [None])),
            ("no picture", self.image([self.GOOD, None])),
            ("not a key", self.image([no_key])),
            ("not a key", self.image([no_key, self.GOOD])),
            ("not a key", self.image([self.GOOD, no_key])))

    def test_rest_records(self):
        self.assert_refused(*((rule, self.image(rest=[self.REST, payload])) for rule, payload in (
            ("no picture", None),
            ("not a key", head(False, 0, (0, 1, 0)) + self.SKIPPED),
            ("sum of planes", head(True, 0, (0, 0, 0)) + self.DATA),
            ("sum of planes", head(True, 0, (1, 1, 0)) + self.DATA))))

    def test_picture_records(self):
        self.assert_refused(*((rule, self.image([payload])) for rule, payload in (
            ("step", head(True, 40, (16, 1, 1)) + self.DATA),
            ("step", head(True, 64, (16, 1, 1)) + self.DATA),
            ("bit 15", head(True, 39, (16, 1, 1, 1)) + self.DATA),
            ("a channel's planes", head(True, 39, (17, 1, 0)) + self.DATA),
            ("a channel's planes", head(True, 39, (0, 17, 1)) + self.DATA),
            ("a channel's planes", head(True, 39, (1, 0, 17)) + self.DATA),
            ("sum of planes", head(True, 39, (16, 1, 0)) + self.DATA),
            ("sum of planes", head(True, 39, (16, 1, 2)) + self.DATA),
            ("left over", self.GOOD + b"\0"),
            ("too few bytes", self.GOOD[:-1]),
            ("too few bytes", self.GOOD[:3] + self.SKIPPED[:3]),
            ("too few bytes", self.GOOD[:2]),
            ("too few bytes", b""))))

    def test_positions_do_not_trade_planes(self):
        frame = [head(True, 39, (16, 1, n)) + self.DATA for n in (0, 2)]
        self.assert_refused(("sum of planes", self.image(frame)))


class WorkedExample(VideoCase):
    PAGE = (ROOT / "formats/open/VIDEO.md").read_text()
    TEXT = PAGE.split("## Worked example")[1]

    def figures(self, pattern, text=TEXT):
        found = re.findall(pattern, text, re.M)
        self.assertTrue(found, pattern)
        return found

    def payloads(self):
        records = [bytes.fromhex(line) for line in self.figures(r"^\w\w {6}\w\w {12}.*")]
        payloads = [record[1:-4] for record in records]
        self.assertEqual(records, [with_crc(number(len(data)) + data) for data in payloads])
        return payloads

    def test_the_program_shows_the_codes_and_the_drawn_rows(self):
        flash = self.agree(video_image(TINY, 0, [[payload] for payload in self.payloads()], 16))
        played = self.played(flash, flash.clips[0])
        rows = [list(bytes.fromhex(line)) for line in self.figures(r"^(?:\w\w +){31}\w\w$")]
        # Twelve planes tell all of these codes apart.
        for planes, codes in zip(played, np.hsplit(np.array(rows), 2), strict=True):
            self.assertTrue(np.array_equal(planes[:12], dither(codes, 12, 0)))
        first, last, plane = map(int, *self.figures(r"rows (\d) and (\d) of their plane (\d+)"))
        drawn = [tuple("".join(".#"[int(on)] for on in planes[plane, row]) for planes in played)
                 for row in (first, last)]
        self.assertEqual(drawn, self.figures(r"^([.#]{16}) +([.#]{16})$"))

    def test_the_cost_of_the_second_picture(self):
        payloads = self.payloads()
        model = VideoModel(video_image(
            TINY, 0, [[payload] for payload in payloads], 16,
            recipe=b"decoder-hz=90000000\nmemory-bytes-per-s=200000000\n",
            patches=[("catalog", 20, "I", 20_000_000)]))
        contexts = {}
        beats = [model.beats(Cursor(payload), contexts) for payload in payloads][1]
        told, = self.figures(r"Its beats last .*\n.*", self.PAGE)
        np.testing.assert_allclose([float(n) for n in re.findall(r"\d+(?:\.\d)?", told)],
                                   [*beats, model.dither(16), *model.frames(0)[1]])

    def test_the_decisions_and_the_blocks(self):
        class Tracer(RangeDecoder):
            def decide(self, chance, name):
                state = (f"{name[0]}[{','.join(map(str, name[1:]))}]", str(chance),
                         f"{self.range:08X}", f"{self.code:08X}")
                decision = super().decide(chance, name)
                trace.append((*state, str(decision)))
                return decision

        position, blocks = Position(TINY, 0, set()), []
        decisions = self.figures(r"(\d+)  (\w\[\S+) +(\d+) +(\w{8})  (\w{8})  (\d)")
        totals = self.figures(r"step (\d+), and takes (\d+)")
        channels = [int(n) for n in self.figures(r"(\d+), (\d+) and (\d+) planes")[0]]
        for n, (payload, (step, total)) in enumerate(zip(self.payloads(), totals, strict=True)):
            trace = []
            position.decode(Cursor(payload), 16, Tracer)
            self.assertEqual((payload[:3], len(trace)),
                             (head(n == 0, int(step), channels), int(total)))
            for count, *state in decisions[n::2]:
                self.assertEqual(trace[int(count) - 1], tuple(state))
            blocks += map(self.cells, position.blocks.values())
        self.assertEqual(blocks, [[cell.strip() for cell in line.split("|")] for line
                                  in self.figures(r"^\| \w+, (?:left|right) \|(.*)\|$")])

    @staticmethod
    def cells(b):
        mask = bytes(np.packbits([b.mask[place] for place in PLACES])) if b.masked else b""
        return [("skip", "motion", "flat", "blend")[b.prediction], str(b.vector),
                ("none", "DCT", "PCM", "DPCM")[b.residual], str(b.colour or ""),
                mask.hex(" ").upper(), str(b.refinement) if b.residual else "",
                "; ".join(f"{c}: {place} = {level}" for c, levels in enumerate(b.levels)
                          for place, level in levels.items())]

    def test_the_figures_for_checking_tables(self):
        (first, total), = self.figures(r"begin ([\d, ]+), and add up to ([\d,]+)", self.PAGE)
        self.assertEqual((first, total), (", ".join(map(str, LIGHT[:6])), f"{LIGHT.sum():,}"))
        waves, = self.figures(r"number: ([\d, or]+), with its sign", self.PAGE)
        self.assertEqual({int(n) for n in re.findall(r"\d+", waves)}, set(abs(WAVE).flat))
