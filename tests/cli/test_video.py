"""The video profile beside the rest of the product. Other files test its pictures and format."""
import json
import math
import re

import numpy as np

import content_hash
from harness import PARTS, ROOT, SAMPLE, Case

VIDEO = ("--profile", "video")
EXCERPT = (SAMPLE, "--start", "1.5", "--duration", "0.12")
SMALL = ("--columns", 96, "--rows", 108)


class Video(Case):

    def clouds(self, frames=12):
        self.ffmpeg("-f", "lavfi", "-i", "mandelbrot=s=272x152:r=25", "-frames:v", frames, "-c:v",
                    "ffv1", "m.mkv")
        return "m.mkv"

    def checksums(self, *options):
        return json.loads(self.dlpc("play", "out.bin", "--json", *options).stdout)["checksums"]

    def test_every_part_verifies_plays_and_tells_its_memory(self):
        for part in PARTS:
            with self.subTest(part):
                # The core of the DLP3020's preset is too slow for its 60 frames a second.
                packed = self.pack(SAMPLE, "--start", "1.5", "--duration", "0.05", *VIDEO,
                                   "--strict", *("--fps", 25) * (part == "DLP3020"), part=part)
                self.assertEqual((packed["format_version"], packed["profile"]), ("2.0", "video"))
                self.dlpc("verify", "out.bin")
                self.assertEqual(len(self.checksums()), packed["clips"][0]["frames"])
                # Two frames, each of 26 planes and a picture, padded as docs/controller.md says.
                positions = packed["sequences"][0]["planes"] // 26
                columns, rows = packed["columns"], packed["rows"]
                plane = math.ceil(rows * math.ceil(columns / 64) * 8 / 128) * 128
                picture = 3 * 64 * math.ceil(columns / 8) * math.ceil(rows / 8)
                needed = 2 * positions * (26 * plane + picture) + 128
                self.assertEqual(packed["needs"]["memory_bytes"], needed)
                told = re.search(r"Memory +([\d.]+) MiB", self.dlpc("inspect", "out.bin").stdout)
                self.assertAlmostEqual(float(told[1]), needed / 2**20, delta=0.1)

    def test_settings_give_the_light_that_they_give_in_planes(self):
        mount = ("--mount-height", 0.5, "--throw-ratio", 1.2, "--mount-tilt", 30)
        for options in (mount, ("--boost", ), ("--mono", ), ("--palette", "#FFB000,#2060FF"),
                        ("--balance", 40), ("--fade-in", 0.08, "--hold", 0.08, "--fade-out", 0.08),
                        ("--bits", "6,8,5"), ("--part", "DLP3310", "--fps", 25)):
            with self.subTest(options):
                seen = []
                for profile in ("store", "video"):
                    clip = self.pack(*EXCERPT, *SMALL, "--bits", 8, *options, "--quality", 100,
                                     "--profile", profile)["clips"][0]
                    light = self.mirrors("--frames", 1)[0]
                    seen.append((light.reshape(9, 12, 8, 12, 3).mean(axis=(1, 3)), clip))
                (wanted, planes), (given, video) = seen
                np.testing.assert_allclose(given, wanted, atol=0.004 + 0.02 * wanted.max())
                self.assertEqual((video["light_gain"], video["rest"] is None),
                                 (planes["light_gain"], planes["rest"] is None))
                self.dlpc("verify", "out.bin")

    def test_planes_default_to_9_9_8_unless_some_were_chosen(self):
        (self.dir / "few.ini").write_text("bits = 5\n")
        (self.dir / "video.ini").write_text("profile = video\n")
        for options, planes in ((VIDEO, 26), ((*VIDEO, "--bits", "7,7,6"),
                                              20), ((*VIDEO, "--preset", "few.ini"), 15),
                                (("--preset", "video.ini"), 26), (("--preset", "video.ini",
                                                                   "--profile", "store"), 20)):
            with self.subTest(options):
                self.assertEqual(
                    self.pack(*EXCERPT, *SMALL, *options)["sequences"][0]["planes"], planes)
                self.dlpc("update", "out.bin", "--clip", "anim", *EXCERPT)
                self.assertEqual(self.inspect()["sequences"][0]["planes"], planes)

    def test_a_dither_is_refused_by_name(self):
        for dither in ("none", "blue-noise", "diffusion"):
            done = self.dlpc(SAMPLE, "--part", "DLP2021", *VIDEO, "--dither", dither, status=2)
            self.assertRegex(done.stderr, "--dither: .*video profile")

    def test_a_clip_that_does_not_fit_as_planes_is_told_of_it(self):
        for profile, told in (("stream", True), ("store", True), ("video", False)):
            done = self.dlpc(*EXCERPT, "--part", "DLP2021", "--flash-size", "12KiB", "--profile",
                             profile, status=3)
            self.assertEqual("--profile video" in done.stderr, told, done.stderr)

    def test_a_slow_flash_gets_advice_that_works(self):
        options = (self.clouds(3), *SMALL, *VIDEO, "--flash-bytes-per-s", 100_000)
        done = self.dlpc(*options, "--part", "DLP2010", status=3)
        self.assertRegex(done.stderr, r"frame \d takes .* a lower --fps or --quality")
        for remedy in (("--quality", 30), ("--fps", 5), ("--shrink", )):
            self.pack(*options, *remedy, part="DLP2010")
            self.dlpc("play", "out.bin")

    def test_shrinking_fills_the_flash_and_warns_of_blocks(self):
        options = (self.clouds(), *SMALL, *VIDEO, "--rest", "off")
        whole = self.pack(*options)["clips"][0]["bytes"]
        for share, warnings in ((0.7, []), (0.12, ["low-quality"])):
            flash = 8192 + int(whole * share)
            packed = self.pack(*options, "--shrink", "--flash-size", flash)
            self.assertTrue(0.95 * flash <= packed["image_bytes"] <= flash)
            self.assertEqual([warning["name"] for warning in packed["warnings"]], warnings)
        self.assertIn("block", packed["warnings"][0]["message"])
        self.assertEqual(self.inspect()["clips"][0]["look"], packed["clips"][0]["look"])

    def test_the_baseline_is_that_of_the_other_profiles(self):
        stream, video = (self.pack(*EXCERPT, *SMALL, "--score", *options)["clips"][0]
                         for options in ((), VIDEO))
        for key in ("stock_bytes", "baseline_db", "baseline_close_db"):
            self.assertEqual(video[key], stream[key], key)

    def test_minimum_scores_are_met_and_no_more(self):
        options = (self.clouds(), *SMALL, *VIDEO)
        usual = self.pack(*options, "--score")["clips"][0]
        for option, key in (("--min-score", "score_db"), ("--min-close-score", "close_score_db")):
            least = round(usual[key] - 2, 2)
            clip = self.pack(*options, option, least)["clips"][0]
            self.assertTrue(least <= clip[key] < least + 0.4, clip[key])
            self.assertLess(clip["bytes"], usual["bytes"])

    def test_an_update_and_a_calibration_keep_the_format(self):
        self.pack(*EXCERPT, *SMALL, *VIDEO)
        before = self.checksums()
        self.dlpc("update", "out.bin", "--clip", "red", self.flat("red.png", "red"))
        self.assertEqual(self.checksums("--clip", "anim"), before)
        release = self.inspect()
        self.assertEqual(release["content_sha256"],
                         content_hash.of_open((self.dir / "out.bin").read_bytes())[0])
        self.dlpc("update", "out.bin", "--calibrate", ROOT / "samples/unit-example.ini")
        unit = self.inspect()
        self.assertEqual((unit["format_version"], unit["release_sha256"]),
                         ("2.0", release["content_sha256"]))
        self.assertNotEqual(self.checksums("--clip", "anim"), before)
        self.dlpc("verify", "out.bin")

    def test_a_late_frame_is_decoded_from_the_key_picture_before_it(self):
        """On the largest array, keys are 120 pictures apart. Damage matters only up to the next."""
        self.ffmpeg("-f", "lavfi", "-i",
                    "color=black:s=960x540:r=25,drawbox=0:0:16:16:white:fill,scroll=0.003",
                    "-frames:v", 124, "-c:v", "ffv1", "long.mkv")
        clip = self.pack("long.mkv", *VIDEO, "--pixel-shift", "off", "--fps", 25, "--mono",
                         "--bits", 2, "--rest", "off", part="DLP3310")["clips"][0]
        in_order = self.dump("mirrors", "--frames", "119:122")[-1].read_bytes()
        image = bytearray((self.dir / "out.bin").read_bytes())
        image[clip["address"] + clip["bytes"] // 2] ^= 1
        (self.dir / "out.bin").write_bytes(image)
        self.assertEqual(self.dump("mirrors", "--frames", 122)[0].read_bytes(), in_order)
        done = self.dlpc("dump", "out.bin", "--frames", 119, "-o", "late.png", status=1)
        self.assertLess(int(re.search(r"frame (\d+)", done.stderr)[1]), 119)
