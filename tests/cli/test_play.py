"""`play` and its trace, read back through GTKWave's own converters."""
import json
import subprocess

import numpy as np
from PIL import Image

from harness import PARTS, PROGRAM, SAMPLE, Case

COLOURS = ("red", "green", "blue")


class Play(Case):
    def trace(self, *options):
        """Each signal's changes as (ns, value), after a trip through GTKWave's FST format."""
        self.played = json.loads(
            self.dlpc("play", "out.bin", "--trace", "t.vcd", "--json", *options).stdout)
        self.tool("vcd2fst", "t.vcd", "t.fst")
        text = self.tool("fst2vcd", "t.fst").stdout
        self.assertRegex(text, r"\$timescale\s+1ns")
        names, changes, now = {}, {}, 0
        for words in map(str.split, filter(None, text.splitlines())):
            if words[0] == "$var":
                names[words[3]] = words[4]
            elif words[0][0] == "#":
                now = int(words[0][1:])
            elif names and words[0][0] in "01b":
                value, code = (words[0][1:], words[1]) if words[1:] else (words[0][0], words[0][1:])
                changes.setdefault(names[code], []).append((now, int(value, 2)))
        return changes

    @staticmethod
    def pulses(changes):
        return [(start, end - start) for (start, high), (end, _) in zip(changes, changes[1:]) if high]

    @staticmethod
    def value_at(changes, ns):
        return [value for at, value in changes if at <= ns][-1]

    def test_the_trace_follows_the_sequence_on_every_part(self):
        for part in PARTS:
            with self.subTest(part):
                image = self.pack(SAMPLE, "--start", "1.5", "--duration", "0.05", part=part)
                trace = self.trace("--plays", "2")
                sequence = image["sequences"][0]
                frames = 2 * image["clips"][0]["frames"]
                slots = [(frame * sequence["frame_ns"] + slot["start_ns"], slot)
                         for frame in range(frames) for slot in sequence["slots"]]
                latches = [start for start, _ in self.pulses(trace["latch"])]
                self.assertEqual([at - latches[0] for at in latches], [at for at, _ in slots])
                for colour in COLOURS:
                    self.assertEqual(
                        [(at - latches[0], ns) for at, ns in self.pulses(trace["led_" + colour])],
                        [(at + 10000, slot["lit_ns"]) for at, slot in slots if slot["led"] == colour])
                self.assertEqual(trace["parked"][-1], (latches[0] + frames * sequence["frame_ns"], 1))
                self.assertEqual(self.played["play_ns"], frames * sequence["frame_ns"])
                checksums = self.played["checksums"]
                self.assertEqual(checksums[:frames // 2], checksums[frames // 2:])

    def test_light_in_the_trace_equals_the_mirrors_dump(self):
        self.pack(self.picture("noise.png", np.random.default_rng(1).integers(0, 256, (90, 160, 3))),
                  "--balance", "25")
        trace = self.trace()
        planes = [np.asarray(Image.open(png)) for png in self.dump("planes")]
        mirrors = self.mirrors()[0]
        for index, colour in enumerate(COLOURS):
            pulses = self.pulses(trace["led_" + colour])
            light = sum(ns * (planes[self.value_at(trace["plane"], at)] != self.value_at(trace["invert"], at))
                        for at, ns in pulses) / sum(ns for _, ns in pulses)
            self.assertLess(np.abs(light - mirrors[..., index]).max(), 1 / 65535)

    def pack_for_the_slowest_flash(self, *arguments):
        """Halve the interval of flash speeds, to within 1%. A refusal leaves the last image."""
        refused, packed = 20000, 5000000
        self.pack(*arguments, "--flash-bytes-per-s", packed)
        while packed > refused * 1.01:
            rate = int((refused * packed) ** 0.5)
            command = [PROGRAM, *arguments, "--part", "DLP2021", "-o", "out.bin", "--flash-bytes-per-s", rate]
            status = subprocess.run(map(str, command), cwd=self.dir, capture_output=True).returncode
            self.assertIn(status, (0, 3))
            refused, packed = (rate, packed) if status else (refused, rate)
        self.assertGreater(refused, 20000)

    def test_what_is_only_just_proven_plays(self):
        (self.dir / "noise").mkdir()
        for frame in range(3):
            self.picture(f"noise/{frame}.png", np.random.default_rng(frame).integers(0, 256, (45, 80, 3)))
        for profile in ("stream", "store", "video"):
            with self.subTest(profile):
                self.pack_for_the_slowest_flash("noise", "--columns", 56, "--rows", 64, "--profile", profile)
                self.dlpc("verify", "out.bin")
                self.dlpc("play", "out.bin", "--plays", 2, "--rest")

    def test_a_named_clip_plays_and_rests_in_the_dark(self):
        self.pack(self.flat("white.png", "white"), self.flat("black.png", "black"))
        trace = self.trace("--clip", "black", "--rest")
        self.assertEqual(self.played["clip"], "black")
        # Always off for 40 ms is undone by always on for as long.
        self.assertAlmostEqual(self.played["rest_ns"], 40e6, delta=1e6)
        last_light = max(trace["led_" + colour][-1][0] for colour in COLOURS)
        self.assertAlmostEqual(trace["parked"][-1][0] - last_light, 40e6, delta=1e6)

    def chain(self, profile, *clips):
        """Each clip is (frames, repeat), and is followed by the next. No two frames are alike."""
        text = f"[project]\npart = DLP2021\ncolumns = 16\nrows = 16\nfps = 200\nprofile = {profile}\n"
        for i, (frames, repeat) in enumerate(clips):
            (self.dir / f"c{i}").mkdir(exist_ok=True)
            for frame in range(frames):
                self.flat(f"c{i}/{frame}.png", (80 + 40 * i, 90 + 50 * frame, 0), (64, 32))
            text += f"[clip c{i}]\nsource = c{i}{'' if frames > 1 else '/0.png'}\nrepeat = {repeat}\n"
            text += f"then = c{i + 1}\n" if i + 1 < len(clips) else ""
        (self.dir / "p.ini").write_text(text)
        self.dlpc("build", "p.ini", "-o", "out.bin")
        return self.played_json()

    def played_json(self, *options):
        return json.loads(self.dlpc("play", "out.bin", "--json", *options).stdout)

    def test_repeats_are_cut_and_the_chain_is_still_followed(self):
        for profile in ("stream", "store"):
            with self.subTest(profile):
                played = self.chain(profile, (1, 1), (1, 65535), (3, 65535), (2, 5))
                # The repeats may add 2000 frames: 498 x (1 + 3) + 4 x 2.
                plays = [1, 499, 499, 5]
                self.assertEqual([each["plays"] for each in played["played"]], plays)
                alone = [self.played_json("--clip", f"c{i}", "--plays", 1)["checksums"] for i in range(4)]
                self.assertTrue(played["checksums"] == sum((a * n for a, n in zip(alone, plays)), []))
                self.assertIn("2 clips were cut to 499 plays", played["notes"][0])

    def test_only_repeats_beyond_the_bound_are_cut_and_the_user_is_told(self):
        played = self.chain("stream", (1, 2001))
        self.assertEqual((played["frames"], played["notes"]), (2001, []))
        self.assertEqual(self.chain("stream", (3, 65535))["frames"], 3 * 667)
        self.assertEqual(self.dlpc("play", "out.bin").stdout.count("cut to 667 plays"), 1)
        done = self.dlpc("play", "out.bin", "--checksums")
        self.assertIn("cut to 667 plays", done.stderr)
        self.assertEqual(len(done.stdout.splitlines()), 3 * 667)
        played = self.played_json("--plays", 1000)
        self.assertEqual((played["frames"], played["notes"]), (3000, []))

    def test_a_damaged_plane_fails_and_keeps_the_earlier_trace(self):
        clip = self.pack(SAMPLE, "--start", "1.5", "--duration", "0.1")["clips"][0]
        data = bytearray((self.dir / "out.bin").read_bytes())
        data[clip["address"] + clip["bytes"] // 3] ^= 4
        (self.dir / "out.bin").write_bytes(data)
        (self.dir / "t.vcd").write_text("earlier")
        failure = self.dlpc("play", "out.bin", "--trace", "t.vcd", status=1).stderr
        self.assertRegex(failure, r"out\.bin.*frame \d.*damaged")
        self.assertEqual((self.dir / "t.vcd").read_text(), "earlier")

    def test_wrong_usage(self):
        self.pack(self.flat("grey.png", "grey"))
        self.assertIn("grey", self.dlpc("play", "out.bin", "--clip", "gray", status=2).stderr)
        self.dlpc("play", "out.bin", "--plays", "0", status=2)
        self.dlpc("play", "out.bin", "--trace", "out.bin", status=2)
        self.dlpc("play", "out.bin", "--trace", "missing/t.vcd", status=4)
        self.dlpc("play", "grey.png", status=1)
        self.assertIn("no timing violation", self.dlpc("play", "out.bin").stdout)
