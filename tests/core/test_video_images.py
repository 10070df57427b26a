"""The core plays the video profile as the C player does."""
import random

import numpy as np

import test_video_spec
from core_case import DAMAGED, DOES_NOT_FIT, PLAYED, CoreCase, plane_crc
from harness import SAMPLE
from second_video_decoder import VideoFlash
from second_video_writer import head, random_data, random_frames, video_image
from test_spec import tiny
from timed_pictures import REFERENCE

# The octal reader's setting up would take longer to simulate than these small images do.
QUAD = "--quad", 1


class WrittenImages(CoreCase, test_video_spec.WrittenImages):
    """Every tool at its limits. tests/cli holds the player to the second decoder on these."""

    def agree(self, image=None):
        self.write(image)
        self.assert_agrees(*QUAD, playing=("--rest",), status=(PLAYED, DOES_NOT_FIT))
        flash = VideoFlash(image)
        flash.frames(flash.clips[0])
        return flash

    def test_every_code_at_every_threshold(self):
        """Flat blocks, two by four of each code, cover the Bayer matrix on any grid."""
        def decisions():
            for row in range(16):
                for column in range(22 * 2):
                    first = 3 * (row // 4 * 22 + column // 2)
                    yield from (1, 1, 0, 0, 0, 0, 1, 1, 1, 1)
                    for code in range(first, first + 3):
                        yield from (code >> bit & 1 for bit in range(7, -1, -1))

        shape = 128, 352
        for grid in range(3):
            script = decisions()
            data = random_data(shape, grid, {}, random.Random(0), pick=lambda _: next(script))
            self.agree(video_image(shape, grid, [[head(True, 0, (16, 16, 16)) + data]], 48))

    def test_random_stalls_on_every_port_of_both_builds(self):
        for seed in range(1, 25):
            rng, positions = random.Random(seed), 1 + seed % 4 // 3
            shape = rng.choice([(8, 8), (24, 16), (21, 36), (17, 70), (9, 130)])
            frames = random_frames(shape, seed % 3, positions, [(12, (3, 2, 1))] * 3, rng)
            rest = [head(True, 20, (0, 1, 0)) + random_data(shape, seed % 3, {}, rng)]
            with self.subTest(seed=seed):
                self.write(video_image(shape, seed % 3, frames, 6, positions, rest))
                self.assert_agrees("--stalls", seed, "--core", ("video", "all")[seed % 2],
                                   "--memory-latency", rng.choice([1, 30, 300]),
                                   playing=("--rest",), status=(PLAYED, DOES_NOT_FIT))


class Builds(CoreCase):
    def picture_image(self, shape=(20, 70), positions=1, planes=5):
        frames = random_frames(shape, 1, positions, [(9, (planes, 0, 0))] * 3, random.Random(1))
        return video_image(shape, 1, frames, planes, positions)

    def test_a_build_refuses_the_major_version_that_it_lacks(self):
        for image, builds in (self.picture_image(), ("stream", "store")), (tiny(), ("video",)):
            self.write(image)
            for build in builds:
                result = self.core("--core", build, *QUAD, status=DAMAGED)
                self.assertEqual((result["error"], result["frames"]), ("too-new", 0))

    def test_the_build_for_all_profiles_plays_format_1_as_quickly_as_the_one_for_store(self):
        for profile in "stream", "store":
            self.pack(SAMPLE, "--profile", profile, "--start", 1.5, "--duration", 0.03,
                      "--fps", 100, "--columns", 200, "--rows", 150)
            alone, both = (self.assert_agrees("--core", build) for build in ("store", "all"))
            self.assertEqual({**alone, "core": "all"}, both)

    def test_the_memory_that_the_manual_states_is_enough_and_no_less(self):
        for positions in 1, 2:
            plane = -(-20 * 2 * 8 // 128) * 128
            needed = 2 * positions * (5 * plane + 3 * 24 * 72) + 128
            self.write(self.picture_image(positions=positions))
            self.assert_agrees("--memory-bytes", needed, *QUAD)
            for too_few in needed - 1, 1000, 0:
                result = self.core("--memory-bytes", too_few, *QUAD, status=DOES_NOT_FIT)
                self.assertEqual((result["error"], result["frames"]), ("no-memory", 0))


class PackedImages(CoreCase):
    HUNG_SECONDS = 300  # two frames of the DLP3310 take most of a minute

    def test_the_memory_that_the_summary_states_is_enough(self):
        """The last has fewer planes in a frame than in its rest."""
        for profile in ("store",), ("video",), ("video", "--mono", "--bits", 1):
            needs = self.pack(SAMPLE, "--profile", *profile, "--start", 1.5, "--duration", 0.01,
                              "--fps", 100, "--columns", 130, "--rows", 201)["needs"]
            self.assert_agrees("--memory-bytes", needs["memory_bytes"], playing=("--rest",))
            self.core("--memory-bytes", needs["memory_bytes"] - 1, "--rest", status=DOES_NOT_FIT)

    def test_default_settings_play_on_the_reference_controller(self):
        self.pack(SAMPLE, "--profile", "video", "--start", 1.5, "--duration", 0.08)
        result = self.assert_agrees(
            "--clock-hz", REFERENCE.clock_hz, "--memory-bytes-per-s", REFERENCE.memory_rate,
            "--quad", 2, "--flash-bytes-per-s", REFERENCE.flash_rate, "--park-when-late")
        self.assertEqual((result["core"], result["frames"]), ("video", 2))

    def two_frames(self, part):
        self.pack(SAMPLE, "--profile", "video", "--start", 1.5, "--duration", 0.08, "--fps", 25,
                  "--bits", 1, part=part)
        self.assertEqual(self.assert_agrees(status=(PLAYED, DOES_NOT_FIT))["frames"], 2)

    def test_the_right_planes_on_the_dlp3021(self):
        self.two_frames("DLP3021")

    def test_the_right_planes_on_the_dlp3020(self):
        self.two_frames("DLP3020")

    def test_the_right_planes_on_the_dlp2010(self):
        self.two_frames("DLP2010")

    def test_the_right_planes_on_the_dlp3310(self):
        self.two_frames("DLP3310")


class Commands(CoreCase):
    def setUp(self):
        """Two clips with different counts of planes, each of three frames of 10 ms."""
        super().setUp()
        (self.dir / "two.ini").write_text(
            f"[project]\npart = DLP2021\nprofile = video\nfps = 100\nduration = 0.03\n"
            f"[clip many]\nsource = {SAMPLE}\nstart = 1.5\nbits = 5\n"
            f"[clip few]\nsource = {SAMPLE}\nstart = 2\nbits = 1\n")
        self.dlpc("build", "two.ini", "--columns", 100, "--rows", 60, "--decoder-hz", 20_000_000,
                  "--tick-hz", 10_000_000, "-o", "out.bin")
        self.clips = [self.player("--clip", name)["checksums"] for name in ("many", "few")]

    def test_loops_and_changes_of_clip_leave_no_gap(self):
        self.assert_agrees("--park-when-late", playing=("--plays", 2))
        for first, second in (0, 1), (1, 0):
            result = self.core("--at", f"0:play:{first}:once", "--at", f"0:queue:{second}:once",
                               "--park-when-late")
            self.assertEqual(result["checksums"], self.clips[first] + self.clips[second])

    def test_a_clip_plays_after_another_was_cut_off_at_any_moment(self):
        rng = random.Random(1)
        for seed in range(1, 19):
            at, action = rng.randrange(100, 16_000), ("stop", "power-dip", "reset")[seed % 3]
            with self.subTest(at=at, action=action):
                result = self.core("--at", "0:play:0:loop", "--at", f"{at}:{action}",
                                   "--at", f"{at + 10}:play:1:once", "--stalls", seed,
                                   status=(PLAYED, DOES_NOT_FIT))
                self.assertIsNone(result["error"])
                self.assertEqual(result["checksums"][-3:], self.clips[1])

    def test_rest_shows_the_second_decoders_planes(self):
        flash = VideoFlash((self.dir / "out.bin").read_bytes())
        expected = [plane_crc(np.reshape(plane, (60, 100))) for plane in flash.rest(flash.clips[0])]
        slots = self.core("--rest", "--slots")["slots"]
        self.assertEqual(len(set(expected)), 2)
        self.assertEqual([slot["plane_crc"] for slot in slots if slot["rests"]][:2], expected)

    def test_a_command_need_not_wait_for_the_rest(self):
        """It comes while the first rest picture is decoded. Its time does not count the opening."""
        ended_ns = max(slot["end_ns"] for slot in self.core("--rest", "--slots")["slots"]
                       if not slot["rests"])
        slots = self.core("--at", "0:play:0:once", "--at", f"{ended_ns // 1000}:play:1:once",
                          "--slots")["slots"]
        starts = [n for n, slot in enumerate(slots) if slot["begins_frame"]]
        self.assertEqual(len(starts), 6)
        self.assertFalse(any(slot["rests"] for slot in slots[:starts[3]]))
