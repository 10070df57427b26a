"""The video profile's proof of timing, and what the packer does about a late frame."""
import json
import random

import numpy as np

from harness import SAMPLE, Case
from second_video_model import VideoModel
from second_video_writer import head, random_data, video_image
from second_writer import HELD
from timed_pictures import HARD_ODDS, REFERENCE, TICK_HZ, Controller, hard_pictures, timed_video

SMALL = "--columns", 96, "--rows", 108, "--profile", "video"


class Proof(Case):
    def assert_margin_is_the_second_models(self, image):
        """The slots are long, so a frame's deadline is the tightest and every cost shows."""
        (self.dir / "out.bin").write_bytes(image)
        model = VideoModel(image)
        margin_ns = model.margin_ticks() * 10**9 // model.catalog.tick_hz
        show_margin = model.sequence(0).slots[0].ticks - model.ticks(model.show)
        self.assertLess(model.margin_ticks(), show_margin)
        verdict = json.loads(self.dlpc("verify", "out.bin", "--json").stdout)
        self.assertEqual(verdict["flash_margin_ns"], margin_ns)

    def test_verify_follows_the_specification(self):
        controllers = (REFERENCE, Controller(120_000_000, 800_000_000, 240_000_000, 0, 1),
                       REFERENCE._replace(latency=231), Controller(memory_rate=310_000_000))
        for n, kind in enumerate(HARD_ODDS):
            for shape, controller in zip(((20, 44), (17, 16), (9, 24), (30, 70)), controllers):
                with self.subTest(kind, shape=shape):
                    frames = hard_pictures(shape, n % 3, 26, kind, random.Random(n))
                    self.assert_margin_is_the_second_models(
                        timed_video(shape, n % 3, frames, 26, 2, controller))

    def test_two_positions_a_held_frame_and_a_record_that_comes_again(self):
        rng, contexts = random.Random(1), [{}, {}]
        first, second = ([head(key, 9, (1, 1, 0)) + random_data((24, 40), 1, kept, rng, odds)
                          for kept in contexts]
                         for key, odds in ((True, {"P": [0.2]}), (False, {})))
        frames = [first, HELD, second, HELD, first, second]
        image = video_image((24, 40), 1, frames, 2, 2, recipe=b"decoder-hz=2000000\n")
        costs = VideoModel(image).frames(0)
        self.assertEqual((costs[1], costs[2]), ([0], costs[5]))
        recipe = f"decoder-hz={int(sum(costs[2]) / 0.035)}\n"  # the frame lasts 0.04 s
        self.assert_margin_is_the_second_models(
            video_image((24, 40), 1, frames, 2, 2, recipe=recipe.encode()))

    def test_a_picture_that_is_too_slow_to_decode_is_refused(self):
        frames = hard_pictures((20, 44), 0, 3, "small levels", random.Random(0))
        image = timed_video((20, 44), 0, frames, 3, 2, REFERENCE, share=0.95)
        (self.dir / "out.bin").write_bytes(image)
        late_us = -VideoModel(image).margin_ticks() * 10**6 / TICK_HZ
        self.assertIn(f"{late_us:.1f} us late", self.dlpc("verify", "out.bin", status=3).stderr)


class LateFrames(Case):
    def setUp(self):
        """Frame 5 of seven, which is one that is scored, is grainy, and the others are smooth."""
        super().setUp()
        for n in range(7):
            grain = np.random.default_rng(n).normal(0, 14 * (n == 5), (108, 192, 3))
            ramp = np.linspace(60, 200, 192)[:, None] + 5 * n
            self.picture(f"f{n}.png", np.clip(ramp + grain, 0, 255))
        self.clip = "f%d.png", *SMALL, "--fit", "stretch", "--tick-hz", 1_000_000, "--bits", 6
        self.free = self.pack(*self.clip, "--score", "--decoder-hz", 20_000_000)["clips"][0]
        self.slow = "--decoder-hz", self.clock_for(5, 0.8)

    def clock_for(self, frame, share):
        """At which this frame of out.bin has about this share of the time that it takes."""
        model = VideoModel((self.dir / "out.bin").read_bytes())
        others = model.tables(0, 0) + len(model.sequence(0).slots) * model.hold
        return int(25 * (share * sum(model.frames(0)[frame]) + others))

    def planes(self, frame):
        return self.mirrors("--frames", f"{frame}:{frame}")[0]

    def test_only_a_late_frame_is_made_coarser_and_a_note_says_so(self):
        before = [self.planes(frame) for frame in (0, 4, 5)]
        packed = self.pack(*self.clip, *self.slow, "--score", "--strict")
        clip = packed["clips"][0]
        self.assertNotIn("coarsened", self.free)
        self.assertEqual((clip["coarsened"]["frames"], clip["coarsened"]["worst_frame"]), (1, 5))
        self.assertRegex(" ".join(packed["notes"]), r"'f' has 1 frame coded .* at worst frame 5 ")
        self.assertEqual([np.array_equal(self.planes(n), was) for n, was in zip((0, 4, 5), before)],
                         [True, True, False])
        self.assertLess(clip["close_score_db"], self.free["close_score_db"] - 0.1)
        self.assertFalse(packed["needs"]["ideal_decoder"])
        self.assertGreaterEqual(VideoModel((self.dir / "out.bin").read_bytes()).margin_ticks(), 0)

    def test_the_quality_that_is_told_and_judged_is_what_is_left(self):
        """Fourteen points double the step, and one frame of the seven is coarser."""
        clip = self.pack(*self.clip, *self.slow)["clips"][0]
        left = 80 - 14 * np.log2(clip["coarsened"]["most_times"]) / 7
        self.assertAlmostEqual(clip["quality"], left, delta=0.02)
        self.assertAlmostEqual(self.inspect()["clips"][0]["quality"], left, delta=0.02)
        alone = "f5.png", *self.clip[1:], "--quality", 52, "--rest", "off"
        self.assertEqual(self.pack(*alone, "--decoder-hz", 20_000_000)["warnings"], [])
        warnings = self.pack(*alone, "--decoder-hz", self.clock_for(0, 0.97))["warnings"]
        self.assertEqual([warning["name"] for warning in warnings], ["low-quality"])

    def test_asking_for_more_does_not_get_it_refused(self):
        """Each makes frame 5's step finer, so that four times that is too little."""
        slower = "--decoder-hz", self.clock_for(5, 0.62)
        for more in ("--quality", 100), ("--loop", "--duration", 0.24):
            clip = self.pack(*self.clip, *slower, *more)["clips"][0]
            self.assertGreater(clip["coarsened"]["most_times"], 4)

    def test_a_refusal_names_the_first_frame_that_cannot_be_helped(self):
        for n, level in enumerate((0.5, 1)):
            specks = np.random.default_rng(n).random((108, 96, 3)) < level / 2
            self.picture(f"s{n}.png", 255 * specks)
        done = self.dlpc("s%d.png", *self.clip[1:], *self.slow, "--part", "DLP2021",
                         "--memory-latency", 20, status=3)
        self.assertRegex(done.stderr, "frame 0 takes .* when coded coarsely.* --memory-latency")

    def test_the_same_bytes_with_any_number_of_threads(self):
        hashes = {self.pack(*self.clip, *self.slow, "--threads", n)["content_sha256"]
                  for n in (1, 3)}
        self.assertEqual(len(hashes), 1)

    def test_a_minimum_score_is_not_given_up_in_silence(self):
        done = self.dlpc(*self.clip, *self.slow, "--part", "DLP2021", "--min-close-score",
                         self.free["close_score_db"] - 0.05, status=3)
        self.assertIn("coarse enough to be decoded in time", done.stderr)

    def test_a_clock_too_slow_for_any_picture_is_not_blamed_on_the_quality(self):
        done = self.dlpc(*self.clip, "--part", "DLP2021", "--decoder-hz", 2_500_000, status=3)
        self.assertRegex(done.stderr, r"to read from flash and decode, .* a lower --fps\n")


class Figures(Case):
    def test_a_part_that_the_presets_core_is_too_slow_for_packs_with_a_warning(self):
        packed = self.pack(SAMPLE, "--profile", "video", "--duration", 0.02, part="DLP3020")
        self.assertEqual([warning["name"] for warning in packed["warnings"]], ["ideal-decoder"])
        self.assertTrue(packed["needs"]["ideal_decoder"])

    def test_the_memorys_latency_is_recorded_and_store_refuses_a_long_one(self):
        still = self.flat("a.png", "white")
        self.pack(still, *SMALL, "--memory-latency", 90)
        self.assertEqual(VideoModel((self.dir / "out.bin").read_bytes()).answer, 90)
        self.pack(still, "--profile", "store", "--memory-latency", 30)
        done = self.dlpc(still, "--part", "DLP2021", "--profile", "store", "--memory-latency", 31,
                         status=2)
        self.assertRegex(done.stderr, "memory-latency.*within 30 clocks")
