"""A setting means the same in a preset, a project, an option and an update."""
import json

from test_production import SMALL, Production

HEAD = "part = DLP2021\ncolumns = 64\nrows = 64\noutput = out.bin\n"


class Routes(Production):
    def setUp(self):
        super().setUp()
        self.noise("a.png")
        self.noise("b.png", 1)

    def clips(self, *arguments, status=0):
        """Each clip's JSON by its name."""
        done = self.dlpc(*arguments, "--json", status=status)
        return {clip["name"]: clip for clip in json.loads(done.stdout)["clips"]}

    def build(self, text, *options):
        (self.dir / "p.ini").write_text(HEAD + text)
        return self.clips("build", "p.ini", *options)

    def add(self, name, source, *options):
        return self.clips("update", "out.bin", "--clip", name, source, *options)[name]


class Quality(Routes):
    def test_it_overrides_a_minimum_score_of_an_earlier_layer(self):
        for key in "min-score", "min-close-score":
            project = f"{key} = 20\n[clip a]\nsource = a.png\n"
            self.assertLess(self.build(project)["a"]["quality"], 99)
            self.assertEqual(self.build(project, "--quality", 99)["a"]["quality"], 99)
            self.assertEqual(self.build(project + "quality = 98\n")["a"]["quality"], 98)
            self.assertEqual(self.add("b", "b.png", "--quality", 97)["quality"], 97)
            self.assertLess(self.add("c", "b.png")["quality"], 97)

    def test_a_minimum_score_of_the_same_or_a_later_layer_decides(self):
        project = "quality = 99\n[clip a]\nsource = a.png\n"
        self.assertLess(self.build(project + "min-score = 20\n")["a"]["quality"], 99)
        self.assertLess(self.build(project, "--quality=99", "--min-score=20")["a"]["quality"], 99)

    def test_a_clip_that_recorded_both_is_packed_the_same_again(self):
        project = "min-score = 20\n[clip a]\nsource = a.png\nquality = 99\nmin-score = 20\n"
        before = self.build(project)["a"]
        self.assertEqual(self.add("a", "a.png", "--keep-settings")["quality"], before["quality"])


class Sources(Routes):
    def setUp(self):
        super().setUp()
        self.frames(20)  # 0.4 s at 50 fps, which is 10 frames at the part's 25

    def test_an_added_clip_is_read_as_it_would_be_in_the_project(self):
        for keys, frames in ("source-fps = 50\n", 10), ("source-fps = 50\nduration = 0.2\n", 5):
            built = self.build(keys + "[clip a]\nsource = frames\n")["a"]
            added = self.add("b", "frames", "--strict")
            self.assertEqual((built["frames"], added["frames"]), (frames, frames))
        self.assertEqual(self.add("c", "frames", "--duration=all", "--source-fps=auto")["frames"],
                         20)
        self.assertEqual(self.add("c", "frames", "--keep-settings")["frames"], 20)

    def test_an_option_that_overrides_a_projects_key_is_inherited_in_its_place(self):
        self.build("duration = 0.2\n[clip a]\nsource = frames\n", "--duration", "all")
        self.assertEqual(self.add("a", "frames", "--strict")["frames"], 20)

    def test_an_error_says_that_a_setting_was_inherited(self):
        self.build("crop = 0,0,150,80\n[clip a]\nsource = a.png\n")
        small = self.flat("small.png", "red", (100, 100))
        self.assertIn("the crop is inherited from the image, and --crop none clears it",
                      self.dlpc("update", "out.bin", "--clip", "b", small, status=2).stderr)

    def test_of_a_packs_options_only_the_rate_is_inherited(self):
        self.dlpc("frames", *SMALL, "-o", "out.bin", "--source-fps", 50, "--duration", 0.2)
        self.assertEqual(self.add("b", "frames")["frames"], 10)

    def test_a_video_keeps_its_own_timing_without_a_warning(self):
        self.dlpc("frames", *SMALL, "-o", "out.bin", "--source-fps", 50)
        self.ffmpeg("-r", 25, "-i", "frames/f%d.png", "-c:v", "ffv1", "video.mkv")
        self.assertEqual(self.add("b", "video.mkv", "--strict")["frames"], 20)

    def test_diff_goes_by_how_each_clip_was_read(self):
        self.build("[clip a]\nsource = frames\nduration = 0.2\n", "-o", "own.bin")
        for name, duration in ("one.bin", 0.2), ("two.bin", 0.4):
            self.build(f"duration = {duration}\n[clip a]\nsource = frames\n", "-o", name)
        self.assertRegex(self.dlpc("diff", "one.bin", "two.bin", status=1).stdout,
                         r"duration.*0\.2.*0\.4")
        self.dlpc("diff", "one.bin", "own.bin")


class Then(Routes):
    def test_an_added_clip_does_not_inherit_it_and_none_clears_it(self):
        self.dlpc("a.png", "b.png", *SMALL, "-o", "out.bin", "--then", "b")
        added = self.add("c", "a.png")
        self.assertEqual((added["then"], added["repeat"]), (None, None))
        self.assertIsNone(self.add("c", "a.png", "--strict")["then"])
        self.assertEqual(self.add("a", "a.png")["then"], "b")
        cleared = self.add("a", "a.png", "--keep-settings", "--then", "none")
        self.assertEqual((cleared["then"], cleared["repeat"]), (None, None))

    def test_none_in_a_project_is_no_clip_unless_one_has_that_name(self):
        project = "then = a\n[clip a]\nsource = a.png\nthen = none\n[clip {}]\nsource = b.png\n"
        self.assertIsNone(self.build(project.format("b"))["a"]["then"])
        self.assertEqual(self.build(project.format("none"))["a"]["then"], "none")


class Waiver(Routes):
    """At 4,000 frames a second only an ideal decoder is in time."""

    PROJECT = ("columns = 152\nrows = 168\npart = DLP3021\noutput = out.bin\nload-ns = 2000\n"
               "settle-ns = 100\nflash-bytes-per-s = 2000000000\n"
               "[clip slow]\nsource = a.png\n[clip fast]\nsource = b.png\nfps = 4000\n")

    def setUp(self):
        super().setUp()
        (self.dir / "p.ini").write_text(self.PROJECT)
        self.assertIn("proven for an ideal decoder", self.dlpc("build", "p.ini").stderr)

    def test_it_ends_with_the_clip_that_needed_it(self):
        self.dlpc("update", "out.bin", "--remove", "fast", "--strict")
        self.assertFalse(self.inspect()["needs"]["ideal_decoder"])
        done = self.dlpc("update", "out.bin", "--clip", "new", "b.png", "--fps", 4000, "--strict",
                         status=1)
        self.assertIn("the core cannot play this in time", done.stderr)
        self.dlpc("verify", "out.bin", "--strict")

    def test_so_it_does_when_that_clip_is_replaced(self):
        self.add("fast", "b.png")
        self.assertFalse(self.inspect()["needs"]["ideal_decoder"])
        self.dlpc("verify", "out.bin", "--strict")

    def test_an_update_of_clips_warns_as_verify_does_while_that_clip_stays(self):
        self.dlpc("update", "out.bin", "--set", "serial=1", "--flash-size=8MiB", "--strict")
        told = self.dlpc("verify", "out.bin").stderr
        self.assertIn("late in clip 'fast'", told)
        self.assertIn(told, self.dlpc("update", "out.bin", "--clip", "new", "a.png").stderr)
        self.assertTrue(self.inspect()["needs"]["ideal_decoder"])
        self.assertIn("late in clip 'fast'", self.dlpc("verify", "out.bin").stderr)


class WaiverOfARenamedPart(Waiver):
    PROJECT = "part-name = Mine\n" + Waiver.PROJECT
