"""Settings that could be misread, as a preset or an option gives them."""
import json

from harness import Case


class Settings(Case):
    def preset(self, text):
        (self.dir / "p.ini").write_text("part = DLP2021\n" + text)
        return self.flat("a.png", "#ffb000"), "--preset", "p.ini", "-o", "out.bin"

    def recipe(self):
        return (self.dir / "out.bin").read_bytes()[:4096].decode("latin-1")

    def test_a_mebibit_is_an_eighth_of_a_mebibyte(self):
        for size, mebibytes in (("64Mib", 8), ("64MiB", 64), ("64mib", 64), ("1Gib", 128)):
            packed = self.pack(self.flat("a.png", "red"), "--flash-size", size)
            self.assertEqual(packed["flash_bytes"], mebibytes << 20, size)

    def test_a_comment_may_follow_any_space(self):
        for line in ("fps = 30\u00a0; fast", "fps = 30\u202f# fast", 'fps = "30"\u00a0; fast',
                     "[defaults]\u00a0; ours\nfps: 30"):
            packed = json.loads(self.dlpc(*self.preset(line), "--json").stdout)
            self.assertEqual(packed["clips"][0]["fps"], 30, line)

    def test_the_later_colours_of_a_palette_are_not_a_comment(self):
        for line in ("#ffb000, #ffffff", "#ffb000 #FFFFFF ; two", "#ffb000, #fff # amber, white",
                     "#ffb000,\u00a0#ffffff"):
            self.dlpc(*self.preset(f"palette = {line}"))
            self.assertIn("palette=#ffb000,#ffffff\n", self.recipe(), line)

    def test_a_comment_that_looks_like_a_colour_stays_a_comment(self):
        self.dlpc(*self.preset("background = #102030 #facade"))
        self.assertIn("background=#102030\n", self.recipe())

    def test_settings_that_cannot_hold_are_refused_with_their_line(self):
        mount = "\nmount-height = 0.3\nthrow-ratio = 2"
        for text, cause in (("mount-tilt = 30", "mount-height and throw-ratio"),
                            ("ground-width = 0.5", "mount-height and throw-ratio"),
                            ("corners = 0.1,0,0.9,0,1,1,0,1" + mount, "corners or the mount"),
                            ("palette = #f00,#0f0,#00f,#fff", "at most 3"),
                            ("palette = amber", "not a colour"),
                            ("palette = #000000", "leave it out"),
                            ("palette = #ffb000\nmono = on", "one LED"),
                            ("repeat = 0", "out of range")):
            self.assertRegex(self.dlpc(*self.preset(text), status=1).stderr,
                             f"p.ini:2: .*{cause}")

    def test_a_number_in_another_unit_is_told_the_right_one(self):
        """Merely to drop the unit would be taken, and would mean something else."""
        for text, unit in (("hold = 500ms", "s"), ("ground-at = 5 cm, 50 cm", "m"),
                           ("memory-latency = 200ns", "clocks")):
            self.assertRegex(self.dlpc(*self.preset(text), status=1).stderr,
                             f"p.ini:2: .*; the unit is {unit}\n")

    def test_a_flip_that_replaces_the_presets_is_warned_of(self):
        self.assertRegex(self.dlpc(*self.preset("flip = h"), "--flip", "h").stderr,
                         "warning: .*replaces the preset's.*mount-flip = h")
        self.assertEqual(self.dlpc(*self.preset("flip = h")).stderr, "")
        self.assertEqual(self.dlpc(*self.preset("mount-flip = h"), "--flip", "h").stderr, "")

    def test_an_empty_value_is_warned_of(self):
        self.assertRegex(self.dlpc(*self.preset(""), "--set", "serial=").stderr,
                         "warning: .*'serial' has an empty value")

    def test_evening_out_a_flat_picture_is_warned_of(self):
        self.assertIn("does nothing", self.dlpc(*self.preset("even-brightness = on")).stderr)
        self.assertEqual(self.dlpc(*self.preset("corners = 0.1,0,0.9,0,1,1,0,1"),
                                   "--even-brightness").stderr, "")
