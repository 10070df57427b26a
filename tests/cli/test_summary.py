"""What a run tells: the summary, the words for a look, notes, and the names of warnings."""
import json
import re

import numpy as np

from harness import ROOT, Case

AMBER = (255, 176, 0)


class Summary(Case):
    def programme(self, clips=27):
        self.flat("a.png", "#336699", (588, 330))
        sections = "".join(f"[clip step{n}]\nsource = a.png\n" for n in range(clips))
        (self.dir / "p.ini").write_text("part = DLP2021\nmount-height = 1\nthrow-ratio = 1\n"
                                        + sections)
        return self.dlpc("build", "p.ini", "-o", "out.bin").stdout

    def test_several_clips_get_a_row_each_and_shared_facts_stand_once(self):
        text = self.programme()
        self.assertEqual(re.findall(r"^step(\d+) +still", text, re.M), [str(n) for n in range(27)])
        self.assertEqual((text.count("Lit ground"), text.count("25 fps"), text.count("--boost")),
                         (1, 1, 1))
        self.assertLess(text.count("\n"), 27 + 20)
        self.assertEqual(self.dlpc("inspect", "out.bin", "--verbose").stdout.count("Clip hash"), 27)

    def test_an_update_tells_only_of_what_changed(self):
        self.programme(3)
        text = self.dlpc("update", "out.bin", "--clip", "step1", self.flat("b.png", "white"),
                         "--set", "k=v").stdout
        self.assertEqual(set(re.findall(r"step\d", text)), {"step1"})
        self.assertIn("k = v", text)
        self.assertIn("step2", self.dlpc("update", "out.bin", "--set", "k=w", "--verbose").stdout)

    def test_an_engineers_lines_wait_for_verbose(self):
        words = (ROOT / "samples/logo.png", "--part", "DLP2021", "--score")
        brief, whole = self.dlpc(*words).stdout, self.dlpc(*words, "--verbose").stdout
        for label in ("Clip hash", "Rest", "Stock codec"):
            self.assertEqual((label in brief, label in whole), (False, True), label)

    def test_help_shows_a_first_days_options(self):
        for command in ("pack", "build", "update"):
            self.assertLessEqual(len(set(re.findall(r"--[a-z][\w-]*",
                                                    self.dlpc(command, "--help").stdout))), 30)

    def test_a_c1_control_does_not_reach_the_terminal(self):
        source = self.flat("a\u009b2Jé.png", "black")
        done = self.dlpc(source, "--part", "DLP2021", "-o", "out.bin")
        for text in (done.stdout, done.stderr):
            self.assertIn("a?2Jé", text)
        self.assertIn('"a\\u009b2Jé"', self.dlpc("inspect", "out.bin", "--json").stdout)

    def test_rates_take_units(self):
        source = self.flat("a.png", "white")
        for key, text, number in (("flash-bytes-per-s", "50MB/s", 50e6),
                                  ("flash-bytes-per-s", "400 Mbit/s", 50e6),
                                  ("row-bytes-per-s", "200MiB/s", 200 << 20),
                                  ("decoder-hz", "0.1GHz", 1e8)):
            images = []
            for value in (text, int(number)):
                self.pack(source, f"--{key}", value)
                images.append((self.dir / "out.bin").read_bytes())
            self.assertEqual(*images, text)
        for key, text in (("flash-bytes-per-s", "50Mb/s"), ("flash-bytes-per-s", "50MHz"),
                          ("tick-hz", "40MB/s")):
            self.assertIn("is not a rate",
                          self.dlpc(source, "--part", "DLP2021", f"--{key}", text, status=2).stderr)


class Look(Case):
    def glow(self, frames):
        y, x = np.mgrid[:330, :588]
        shade = np.exp(-((x - 294) ** 2 + (y - 165) ** 2) / 16000)[..., None] * (120, 200, 255)
        (self.dir / "glow").mkdir()
        for frame in range(frames):
            self.picture(f"glow/{frame}.png", np.round(shade * 0.995 ** frame))
        return "glow"

    def judge(self, source, *options):
        """The words, which the image must also record, and whether they came with a warning."""
        packed = self.pack(source, *options)
        self.assertEqual(self.inspect()["clips"][0]["look"], packed["clips"][0]["look"])
        return packed["clips"][0]["look"], [warning["name"]
                                            for warning in packed["warnings"]] == ["low-quality"]

    def test_shades_are_judged_as_they_were_packed(self):
        source = self.glow(6)
        for options, words, warns in (((), "no dither to be seen", False),
                                      (("--bits", 2), "dots in place", False),
                                      (("--quality", 40), "shimmer", True),
                                      (("--bits", 5), "grainy", False)):
            look, warned = self.judge(source, *options)
            self.assertIn(words, look)
            self.assertEqual(warned, warns, options)
        self.assertRegex(self.dlpc(source, "--part", "DLP2021", "--bits", 2).stdout,
                         "Will look +like a halftone")

    def test_a_flat_shape_stays_smooth_at_a_low_quality(self):
        pixels = np.zeros((330, 588, 3))
        pixels[80:240, 150:430] = (90, 140, 200)
        look, _ = self.judge(self.picture("a.png", pixels), "--quality", 39, "--strict")
        self.assertIn("no dither to be seen", look)

    def test_a_found_colour_is_the_sources_own(self):
        pixels = np.zeros((1080, 1920, 3))
        pixels[300:700, 400:1500:12] = pixels[300:700, 401:1500:12] = AMBER
        source = self.picture("a.png", pixels)
        module = ("--mount-height", 1, "--mount-tilt", 30, "--throw-ratio", 1.2,
                  "--even-brightness",
                  "--red-xy", "0.69,0.31", "--green-xy", "0.19,0.72", "--blue-xy", "0.14,0.04",
                  "--led-flux", "40,110,14")
        self.assertEqual(self.pack(source, *module, "--palette", "auto")["clips"][0]["palette"],
                         ["#FFB000"])
        self.assertEqual(self.pack(source, *module)["clips"][0]["suggestions"]["palette"]["value"],
                         "#FFB000")


class Joins(Case):
    def build(self, sections):
        """Blue alone has 26% of the time, and can gain 1 / 0.26. With red it can gain 1 / 0.6."""
        for name, colour in (("blue", "#0000FF"), ("magenta", "#FF00FF"), ("white", "white")):
            self.flat(f"{name}.png", colour)
        (self.dir / "p.ini").write_text("part = DLP2021\nduration = 0.08\n" + sections)
        return self.told("build", "p.ini", "-o", "out.bin")

    def told(self, *words):
        made = json.loads(self.dlpc(*words, "--strict", "--json").stdout)
        return [clip["light_gain"] for clip in made["clips"]], made["notes"]

    def test_boosted_clips_that_are_joined_share_the_least_gain(self):
        gains, notes = self.build("boost = on\n[clip a]\nsource = blue.png\nthen = b\n[clip b]\n"
                                  "source = blue.png\n"
                                  "[clip c]\nsource = magenta.png\nthen = b\n[clip alone]\n"
                                  "source = blue.png\n")
        np.testing.assert_allclose(gains, [1 / 0.6, 1 / 0.6, 1 / 0.6, 1 / 0.26], rtol=0.03)
        self.assertEqual(notes, [])
        lit = [sum(slot["lit_ns"] for slot in sequence["slots"] if slot["led"] == "blue")
               for sequence in self.inspect()["sequences"]]
        self.assertAlmostEqual(lit[0] / lit[self.inspect()["clips"][2]["sequence"]], 1, delta=0.01)

    def test_an_update_joins_the_gain_of_the_clips_that_stay(self):
        self.build("boost = on\ngain-group = steps\n[clip a]\nsource = blue.png\n[clip b]\n"
                   "source = magenta.png\n")
        gains, _ = self.told("update", "out.bin", "--clip", "a", "blue.png", "--keep-settings")
        np.testing.assert_allclose(gains, 1 / 0.6, rtol=0.03)

    def test_an_update_that_cannot_reach_its_groups_gain_says_so(self):
        self.flat("black.png", "black")
        _, notes = self.build("accept = all-black\nboost = on\ngain-group = steps\n[clip empty]\n"
                              "source = black.png\n"
                              "[clip a]\nsource = blue.png\n[clip b]\nsource = blue.png\n")
        self.assertEqual(notes, [])
        self.assertEqual(self.told("update", "out.bin", "--clip", "a", "blue.png",
                                   "--keep-settings")[1], [])
        _, notes = self.told("update", "out.bin", "--clip", "a", "white.png", "--keep-settings")
        self.assertRegex("".join(notes),
                         r"^'b' is 3\.[789]\d times as bright as 'a'.*pack them together")

    def test_a_black_pause_costs_no_gain_and_is_no_jump(self):
        self.flat("black.png", "black")
        for balance in (0, 30):
            with self.subTest(balance=balance):
                gains, notes = self.build(f"accept = all-black\nboost = on\nbalance = {balance}\n"
                                          "[clip a]\nsource = blue.png\nthen = pause\n[clip b]\n"
                                          "source = magenta.png\n"
                                          "[clip pause]\nsource = black.png\nthen = b\n")
                np.testing.assert_allclose(gains[:2], 1 / 0.6, rtol=0.03)
                self.assertEqual(notes, [])
                gains, _ = self.told("update", "out.bin", "--clip", "a", "blue.png",
                                     "--keep-settings")
                np.testing.assert_allclose(gains[:2], 1 / 0.6, rtol=0.03)

    def test_any_other_jump_is_pointed_out(self):
        _, notes = self.build("[clip a]\nsource = white.png\nthen = b\n[clip b]\n"
                              "source = blue.png\nboost = on\n")
        self.assertRegex(notes[0],
                         r"jumps up 3\.[789]\d times where 'a' goes on to 'b'.*boost both")
        self.assertIn("Note: the light jumps up", self.dlpc("inspect", "out.bin").stdout)
        _, notes = self.build("[clip a]\nsource = white.png\nthen = b\n[clip b]\n"
                              "source = white.png\nbalance = 50\n")
        self.assertRegex(notes[0], r"jumps down 2\.0\d times")
        _, notes = self.build("mount-height = 1\nmount-tilt = 30\nthrow-ratio = 1\n[clip a]\n"
                              "source = white.png\nthen = b\n"
                              "[clip b]\nsource = white.png\nbrightness = 50\nground-width = 0.3\n")
        self.assertRegex(notes[0], r"jumps down 2\.00 times")
        _, notes = self.build("mount-height = 1\nmount-tilt = 30\nthrow-ratio = 1\n[clip a]\n"
                              "source = white.png\nthen = b\n"
                              "[clip b]\nsource = white.png\neven-brightness = on\n")
        self.assertRegex(notes[0], "jumps down.*--even-brightness")


class Names(Case):
    def test_a_reviewed_warning_passes_and_no_other(self):
        words = (self.flat("a.png", "black", (64, 36)), "--part", "DLP2021", "--strict")
        self.assertIn("[small-source]", self.dlpc(*words, "--accept", "all-black", status=1).stderr)
        done = self.dlpc(*words, "--accept", "all-black", "--accept", "small-source", "--json",
                         "--quiet")
        warnings = json.loads(done.stdout)["warnings"]
        self.assertEqual([warning["name"] for warning in warnings], ["small-source", "all-black"])
        self.assertRegex(warnings[1]["message"], "^a.png: nothing lights.*--background$")
        self.assertIn("did you mean 'all-black'",
                      self.dlpc(*words, "--accept", "al-black", status=2).stderr)

    def test_a_project_and_the_options_accept_together(self):
        self.flat("a.png", "black", (64, 36))
        (self.dir / "p.ini").write_text("part = DLP2021\nstrict = on\n"
                                        "accept = too-hot, small-source\n"
                                        "accept = too-cold\n[clip a]\nsource = a.png\n")
        self.dlpc("build", "p.ini", status=1)
        self.dlpc("build", "p.ini", "--accept", "all-black", "--manifest", "m.json", "--set", "k=1")
        self.dlpc("update", "p.bin", "--set", "k=2")
        check = ("verify", "p.bin", "--manifest", "m.json", "--strict")
        self.dlpc(*check, status=1)
        self.dlpc(*check, "--accept", "metadata-differs")

    def test_the_reference_has_every_name_and_no_other(self):
        names = re.findall(r'\] = "([\w-]+)"', (ROOT / "lib/base/warning.c").read_text())
        table = (ROOT / "docs/reference.md").read_text().split("## Warnings")[1].split("\n## ")[0]
        self.assertCountEqual(re.findall(r"^\| `([\w-]+)` \|", table, re.M), names)
        self.assertEqual(len(names),
                         (ROOT / "lib/include/dlpc/warning.h").read_text().count("    DLPC_WARN_"))
