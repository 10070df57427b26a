"""The rate control: minimum scores, which clips --shrink lowers, and the cache between trials."""
import json
import os
import pty
import re
import resource
import subprocess

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from harness import PROGRAM, Case

SMALL = ("--columns", 128, "--rows", 128, "--picture-width", 128, "--picture-height", 64)


class Rate(Case):
    def clouds(self, folder="clouds", frames=8, seed=1, drift=2):
        """Smooth colours that drift, so that the quantiser's memory of the last frame matters."""
        noise = np.random.default_rng(seed).normal(size=(frames, 96, 192, 3))
        field = ndimage.gaussian_filter(noise, (drift, 5, 5, 0))
        (self.dir / folder).mkdir()
        for i, frame in enumerate(field):
            self.picture(f"{folder}/{i}.png", np.clip(120 + 60 * frame / field.std(), 0, 255))
        return folder

    def comet(self, frames=30):
        """A glow that moves over black."""
        y, x = np.mgrid[:96, :192]
        (self.dir / "comet").mkdir()
        for i in range(frames):
            glow = np.clip(1 - np.hypot(x - 40 - 3.7 * i, y - 30 - 1.3 * i) / 36, 0, 1) ** 0.5
            self.picture(f"comet/{i}.png", glow[..., None] * (255, 200, 230))
        return "comet"

    def symbol(self):
        picture = Image.new("RGB", (192, 96))
        ImageDraw.Draw(picture).polygon([(96, 8), (140, 88), (52, 88)], (200, 120, 0))
        picture.save(self.dir / "symbol.png")
        return "symbol.png"

    def small(self, *arguments):
        return self.pack(*arguments, *SMALL)

    def attempt(self, *arguments, **options):
        return self.dlpc(*arguments, *SMALL, "--part", "DLP2021", "-o", "out.bin", **options)

    def trials(self, *arguments):
        """Each trial that a terminal's progress bar names: its number, its quality, and whether it
        reached the clip's end, which clears the bar."""
        ours, theirs = pty.openpty()
        self.addCleanup(os.close, ours)
        command = (PROGRAM, *arguments, "--part", "DLP2021", *SMALL, "-o", "out.bin")
        with subprocess.Popen([str(word) for word in command], cwd=self.dir, stderr=theirs,
                              stdout=subprocess.DEVNULL, env={**os.environ, "TERM": "xterm"}):
            os.close(theirs)
            shown = b""
            try:
                while data := os.read(ours, 4096):
                    shown += data
            except OSError:  # how Linux tells that the terminal's other side is closed
                pass
        named = re.findall(rb"trial (\d+), quality ([\d.]+): %b[^\r]*(\r\x1b\[K)?"
                           % arguments[0].encode(), shown)
        return list({n: (int(n), float(quality), bool(end)) for n, quality, end in named}.values())


class MinimumScores(Rate):
    def test_each_holds_alone_and_with_both_the_harder_decides(self):
        source = self.clouds()
        low, high = (self.small(source, "--quality", quality, "--score")["clips"][0]
                     for quality in (15, 35))
        for far, close in ((high, None), (None, high), (low, high), (high, low)):
            asked = {"score_db": far, "close_score_db": close}
            asked = {key: clip[key] for key, clip in asked.items() if clip}
            options = [word for key, db in asked.items()
                       for word in ("--min-" + key[:-3].replace("_", "-"), db)]
            clip = self.small(source, *options)["clips"][0]
            spare = min(clip[key] - db for key, db in asked.items())
            self.assertTrue(0 <= spare < 0.4, (options, spare))
            self.assertAlmostEqual(clip["quality"], 35, delta=5)

    def test_the_recorded_quality_gives_the_same_clip_and_scores(self):
        """The search reads its cache. A plain pack, and a search with no room for one, do not."""
        def no_room():
            resource.setrlimit(resource.RLIMIT_FSIZE, (1 << 20, 1 << 20))

        found = self.small(self.clouds(frames=6), "--min-close-score", 34)["clips"][0]
        uncached = self.attempt("clouds", "--min-close-score", 34, "--json", preexec_fn=no_room)
        self.assertEqual(json.loads(uncached.stdout)["clips"][0], found)
        quality = self.inspect()["clips"][0]["quality"]
        plain = self.small("clouds", "--quality", quality)["clips"][0]
        self.assertEqual(plain["content_sha256"], found["content_sha256"])
        scored = self.small("clouds", "--quality", quality, "--score")["clips"][0]
        for key in ("score_db", "close_score_db", "baseline_db", "stock_bytes"):
            self.assertEqual(scored[key], found[key])

    def test_black_that_the_cache_leaves_out_comes_back(self):
        """The array's size is no multiple of the runs that the cache stores."""
        odd = (self.comet(), "--columns", 123, "--rows", 77)
        found = self.pack(*odd, "--min-close-score", 40)["clips"][0]
        plain = self.pack(*odd, "--quality", found["quality"], "--score")["clips"][0]
        for key in ("content_sha256", "score_db", "close_score_db"):
            self.assertEqual(plain[key], found[key], key)

    def test_one_that_cannot_be_reached_is_named(self):
        done = self.attempt(self.symbol(), "--min-score", 20, "--min-close-score", 90, status=3)
        self.assertRegex(done.stderr, r"best close score .* --min-close-score of 90")

    def test_a_sources_warning_is_given_once(self):
        self.ffmpeg("-f", "lavfi", "-i", "testsrc2=s=192x96:d=0.2", "-c:v", "ffv1", "v.mkv")
        plain = self.attempt("v.mkv", "--duration", 9).stderr
        self.assertIn("warning", plain)
        for options in (("--score",), ("--min-score", 40), ("--shrink", "--flash-size", "128KiB")):
            told = self.attempt("v.mkv", "--duration", 9, *options).stderr
            self.assertEqual([told.count(line) for line in plain.splitlines()],
                             [1] * len(plain.splitlines()), options)


class Shrink(Rate):
    def test_it_takes_bytes_where_they_are(self):
        inputs = (self.symbol(), self.clouds(frames=16), self.clouds("other", 16, 2))
        full = self.small(*inputs)
        flash = full["image_bytes"] * 55 // 100
        shrunk = self.small(*inputs, "--flash-size", flash, "--shrink")
        symbol, one, other = shrunk["clips"]
        self.assertEqual((symbol["quality"], symbol["bytes"]), (80, full["clips"][0]["bytes"]))
        self.assertTrue(one["quality"] == other["quality"] < 70)
        self.assertTrue(0.95 * flash <= shrunk["image_bytes"] <= flash)
        self.assertLess(one["score_db"], one["asked_score_db"])

    def test_small_clips_give_way_when_nothing_else_is_left(self):
        inputs = (self.clouds(frames=24), self.clouds("still", 1, 2))
        least = self.small(inputs[0], "--quality", 0)["image_bytes"]
        sizes = [self.small("still", "--quality", q)["clips"][0]["bytes"] for q in (0, 80)]
        flash = -(-least // 4096) * 4096 + sum(sizes) // 2
        large, small = self.small(*inputs, "--flash-size", flash, "--shrink")["clips"]
        self.assertTrue(large["quality"] < 5 < small["quality"] < 80)

    def test_a_minimum_score_holds_and_the_other_clips_pay(self):
        self.clouds()
        self.clouds("other", seed=2)
        (self.dir / "p.ini").write_text("[clip logo]\nsource = clouds\nmin-close-score = 40\n"
                                        "[clip other]\nsource = other\n")
        full = json.loads(self.attempt("build", "p.ini", "--json").stdout)
        flash = full["image_bytes"] - full["clips"][1]["bytes"] // 3
        done = self.attempt("build", "p.ini", "--json", "--shrink", "--flash-size", flash)
        logo, other = json.loads(done.stdout)["clips"]
        self.assertGreaterEqual(logo["close_score_db"], 40)
        self.assertLess(other["quality"], 80)

    def test_it_fails_before_it_breaks_a_minimum_score(self):
        flash = self.small(self.clouds(), "--min-score", 43)["image_bytes"] * 8 // 10
        done = self.attempt("clouds", "--min-score", 43, "--shrink", "--flash-size", flash,
                            status=3)
        self.assertIn("which its --min-score needs", done.stderr)

    def test_a_refusal_lists_the_clips_with_the_largest_first(self):
        inputs = (self.symbol(), self.clouds(), self.clouds("short", 2))
        clips = self.small(*inputs)["clips"]
        told = self.attempt(*inputs, "--flash-size", "32KiB", status=3).stderr
        self.assertEqual(re.findall(r"^  (\w+): (\d+) bytes", told, re.M),
                         [(clips[i]["name"], str(clips[i]["bytes"])) for i in (1, 2, 0)])

    def test_plain_dither_gets_a_warning(self):
        flash = self.small(self.clouds(), "--quality", 10)["image_bytes"]
        self.assertRegex(self.attempt("clouds", "--shrink", "--flash-size", flash).stderr,
                         r"will look grainy.*\[low-quality\]")
        self.assertNotIn("will look", self.attempt("clouds").stderr)

    def test_a_late_clip_alone_is_lowered_in_a_pack_and_in_an_update(self):
        """The flash reads 25 frames a second at quality 20, and with a tenth to spare."""
        frame_bytes = self.small(self.clouds(frames=1), "--quality", 20, "--profile", "store",
                                 "--rest", "off")["clips"][0]["bytes"]
        slow = ("--profile", "store", "--flash-bytes-per-s", frame_bytes * 25 * 11 // 10)
        self.attempt(self.symbol(), "clouds", *slow, status=3)
        packed = self.small("symbol.png", "clouds", *slow, "--shrink")["clips"]
        self.assertTrue(packed[0]["quality"] == 80 and 10 < packed[1]["quality"] < 45)
        self.small("symbol.png", *slow)
        command = ("update", "out.bin", "--clip", "clouds", "clouds", "--json")
        self.dlpc(*command, status=3)
        updated = json.loads(self.dlpc(*command, "--shrink").stdout)["clips"]
        self.assertAlmostEqual(updated[1]["quality"], packed[1]["quality"], delta=1)
        self.dlpc("verify", "out.bin")

    def test_the_progress_bar_counts_the_trials(self):
        flash = self.small(self.clouds())["image_bytes"] // 2
        trials = self.trials("clouds", "--shrink", "--flash-size", flash)
        self.assertEqual([number for number, _, _ in trials[:2]], [1, 2])

    def test_a_search_that_ends_at_the_start_of_halftone_goes_straight_there(self):
        source = self.comet()
        sizes = [self.small(source, "--quality", q)["image_bytes"] for q in (9.99, 10)]
        self.assertGreater(sizes[1], 1.2 * sizes[0])
        tried = self.trials(source, "--shrink", "--flash-size", sum(sizes) // 2)
        # The bar shows 9.99 as 10.0.
        self.assertEqual({quality for _, quality, _ in tried if quality < 12}, {10})


class Estimates(Rate):
    """A clip of 40 pictures or more is searched on a sample of them, which must not show."""

    def search(self, *options):
        """The result, which is the same on one thread with no cache, and as a plain pack."""
        def no_room():
            resource.setrlimit(resource.RLIMIT_FSIZE, (4 << 20, 4 << 20))

        found = self.small("clouds", *options)
        clip = found["clips"][0]
        alone = self.attempt("clouds", *options, "--threads", 1, "--json", preexec_fn=no_room)
        self.assertEqual(json.loads(alone.stdout)["clips"][0], clip)
        plain = self.small("clouds", *options[:2], "--quality", clip["quality"], "--score")
        for key in ("content_sha256", "frames", "score_db", "close_score_db"):
            self.assertEqual(plain["clips"][0][key], clip[key], key)
        return found

    def test_a_minimum_score_holds_for_the_whole_clip(self):
        self.clouds(frames=42)
        for profile in ("stream", "store"):
            clip = self.search("--profile", profile, "--min-score", 44)["clips"][0]
            self.assertTrue(44 <= clip["score_db"] < 44.4, clip["score_db"])

    def test_shrinking_fills_the_flash(self):
        flash = self.small(self.clouds(frames=42))["image_bytes"] * 6 // 10
        shrunk = self.search("--flash-size", flash, "--shrink")
        self.assertTrue(0.95 * flash <= shrunk["image_bytes"] <= flash)

    def test_sizes_are_estimated_where_frames_are_stored_as_changes(self):
        options = (self.clouds(frames=95, drift=4), "--profile", "store", "--rest", "off")
        flash = self.small(*options)["image_bytes"] * 6 // 10
        whole = [end for _, _, end in self.trials(*options, "--shrink", "--flash-size", flash)]
        self.assertEqual(whole[:2], [False, False])  # the first estimate was trusted
        self.assertLessEqual(sum(whole), 2)


class WhatVerifiesPlays(Case):
    def test_pixel_shift_on_a_part_that_has_no_time_for_a_move(self):
        self.pack(self.flat("a.png", "orange"), "--shift", "0.5,0.5", "--pixel-shift")
        self.dlpc("verify", "out.bin")
        self.dlpc("play", "out.bin")


class Spare(Rate):
    def setUp(self):
        super().setUp()
        self.full = self.small(self.clouds(frames=12))["image_bytes"]
        self.flash = self.full * 14 // 10 // 4096 * 4096
        self.half = self.flash // 2

    def update(self, *options, status=0):
        return self.dlpc("update", "out.bin", "--json", *options, status=status)

    def erased_bytes(self):
        flash = (self.dir / "out.bin").read_bytes().ljust(self.flash, b"\xff")
        sectors = [flash[at:at + 4096] for at in range(0, self.flash, 4096)]
        return 4096 * sectors.count(b"\xff" * 4096)

    def test_it_makes_room_for_a_power_safe_update(self):
        smaller = ("--clip", "clouds", self.clouds("new", 5, 2))
        self.small("clouds", "--flash-size", self.full * 9 // 10, "--shrink")
        done = self.update(*smaller)
        self.assertFalse(json.loads(done.stdout)["power_safe"])
        self.assertIn("--spare", done.stderr)
        self.flash = self.full * 9 // 10
        spare = self.full * 45 // 100
        packed = self.small("clouds", "--flash-size", self.flash, "--shrink", "--spare", spare)
        self.assertTrue(0.9 * (self.flash - spare) <= packed["image_bytes"] <= self.flash - spare)
        self.assertTrue(json.loads(self.update(*smaller, "--strict").stdout)["power_safe"])

    def test_updates_that_keep_it_are_power_safe_one_after_another(self):
        keep = ("--shrink", "--spare", self.half)
        first = self.small("clouds", "--flash-size", self.flash, *keep)["clips"][0]["bytes"]
        for seed in range(2, 6):
            told = json.loads(self.update("--clip", "clouds", self.clouds(f"new{seed}", 12, seed),
                                          *keep).stdout)
            self.assertTrue(told["power_safe"], seed)
            self.assertGreaterEqual(self.erased_bytes(), self.half)
            self.assertGreater(told["clips"][0]["bytes"], 0.85 * first)
        # A small spare would let the whole clip over the old one, but there is room beside it.
        done = self.update("--clip", "clouds", "clouds", "--shrink", "--spare", 4096)
        self.assertTrue(json.loads(done.stdout)["power_safe"])

    def test_a_clip_that_cannot_go_beside_the_old_one_keeps_its_quality(self):
        least = self.small(self.clouds("long", 24), "--quality", 0)["clips"][0]["bytes"]
        old = self.small(self.clouds("old", 2))
        beside = old["clips"][0]["bytes"] + 8192
        self.assertLess(beside, least)
        self.small("old", "--flash-size", old["image_bytes"] + beside)
        told = json.loads(self.update("--clip", "old", "long", "--shrink", "--spare", 4096).stdout)
        self.assertFalse(told["power_safe"])
        self.assertGreater(told["clips"][0]["bytes"], 1.2 * least)

    def test_one_that_is_not_left_is_an_error(self):
        options = ("clouds", "--flash-size", self.flash, "--spare")
        free = self.flash - -(-self.full // 4096) * 4096
        self.attempt(*options, free)
        before = (self.dir / "out.bin").read_bytes()
        self.attempt(*options, free, "--shrink")
        self.assertEqual((self.dir / "out.bin").read_bytes(), before)
        self.assertRegex(self.attempt(*options, free + 1, status=3).stderr,
                         f"{free} bytes .*--spare.*add --shrink")
        for spare in (self.flash - 16384, self.flash, 2 * self.flash):
            self.assertIn("smaller --spare",
                          self.attempt(*options, spare, "--shrink", status=3).stderr)
        self.assertIn("smaller --spare",
                      self.update("--set", "a=b", "--spare", free + 1, status=3).stderr)
        self.assertEqual((self.dir / "out.bin").read_bytes(), before)
        self.update("--set", "a=b", "--spare", free)

    def test_an_update_of_a_shrunk_clip_is_told_to_shrink_too(self):
        quality = self.small("clouds", "--flash-size", self.full * 7 // 10,
                             "--shrink")["clips"][0]["quality"]
        again = ("--clip", "clouds", "clouds", "--keep-settings")
        self.assertRegex(self.update(*again, status=3).stderr,
                         f"add --shrink.*from quality 80 to {quality:.4g}")
        self.assertNotIn("--shrink", self.update(*again, "--min-close-score", 45, status=3).stderr)
        told = json.loads(self.update(*again, "--shrink").stdout)
        self.assertAlmostEqual(told["clips"][0]["quality"], quality, delta=5)

    def test_so_is_one_of_a_clip_that_was_shrunk_to_be_in_time(self):
        y, x = np.mgrid[:96, :192]
        ramp = self.picture("ramp.png", np.dstack([x + 40, 2 * y + 30, 230 - x // 2 - y // 2]))
        self.small(ramp, "--flash-bytes-per-s", 400000, "--shrink")
        again = ("--clip", "ramp", ramp, "--keep-settings")
        self.assertRegex(self.update(*again, status=3).stderr, "from flash.*only with --shrink")
        self.update(*again, "--shrink")
