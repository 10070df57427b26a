"""--fade-in, --fade-out and --hold, and the notes on uneven motion."""
import json

import numpy as np
from numpy.testing import assert_allclose

from harness import Case

SMALL = ("--columns", "64", "--rows", "32", "--grid", "orthogonal", "--picture-width", "64",
         "--picture-height", "32")


class Small(Case):
    def small(self, source, *options):
        return self.pack(source, *SMALL, *options)

    def video(self, name, graph, rate=25, frames=25):
        self.ffmpeg("-f", "lavfi", "-i", f"color=black:s=64x32:r={rate},format=gbrp,{graph}",
                    "-frames:v", frames, "-c:v", "ffv1", name)
        return name


class Fades(Small):
    def codes(self, *options):
        """Each frame's mean light, as a code."""
        return np.array([255 * frame.mean() ** (1 / 2.2) for frame in self.mirrors(*options)])

    def test_a_fade_in_is_the_one_that_ffmpeg_renders(self):
        grey = "geq=r=200:g=200:b=200"
        self.small(self.video("faded.mkv", grey + ",fade=in:0:10", frames=12), "--bits", "10")
        rendered = self.codes()
        self.small(self.video("plain.mkv", grey, frames=12), "--fade-in", "0.4", "--bits", "10")
        assert_allclose(self.codes(), rendered, atol=1.5)
        assert_allclose(rendered, np.minimum(np.arange(12) * 20, 200), atol=2)

    def test_the_hold_comes_first_and_a_fade_out_ends_in_black(self):
        source = self.video("a.mkv", "geq=r=100+20*N:g=100+20*N:b=100+20*N", frames=6)
        self.small(source, "--hold", "0.24", "--fade-out", "0.16", "--bits", "10", "--threads", "3")
        codes = self.codes()
        assert_allclose(codes, [100, 120, 140, 160, 180, 200, 200, 200, 150, 100, 50, 0], atol=2)
        self.assertEqual(codes[-1], 0)

    def test_colours_that_show_only_during_a_fade_are_dimmed_once(self):
        """Boost and a palette fit their top level to the faded light, below the source's own."""
        source = self.video("a.mkv", "geq=r=0:g=0:b='if(lt(N,3),255,100)'", frames=6)
        for option in (("--boost",), ("--palette", "#0000FF")):
            with self.subTest(option):
                self.small(source, "--fade-in", "0.16", "--bits", "10", *option)
                assert_allclose([255 * frame.mean() ** (1 / 2.2) * 3 ** (1 / 2.2)
                                 for frame in self.mirrors()],
                                [0, 255 / 4, 255 / 2, 75, 100, 100], atol=2)

    def test_a_hold_takes_no_flash_for_planes(self):
        source = self.video("a.mkv", "geq=r=X*4:g=Y*8:b=N*9", frames=3)
        short, held = (self.small(source, "--rest", "off", *more)["clips"][0]
                       for more in ((), ("--hold", "1:00")))
        self.assertEqual(held["frames"], 3 + 60 * 25)
        self.assertLess(held["bytes"], short["bytes"] + 8 * 60 * 25)

    def test_a_still_fades_once_it_has_a_time(self):
        source = self.flat("a.png", "white", (64, 32))
        self.assertIn("--hold",
                      self.dlpc(source, "--part", "DLP2021", "--fade-in", "0.2", status=2).stderr)
        self.small(source, "--fade-in", "0.2", "--hold", "0.2", "--bits", "10")
        assert_allclose(self.codes(), np.arange(6) * 51, atol=2)

    def test_the_score_is_against_the_faded_picture(self):
        source = self.video("a.mkv", "geq=r=X*4:g=Y*8:b=200")
        plain, faded = (self.small(source, "--score", *more)["clips"][0]
                        for more in ((), ("--fade-out", "1")))
        self.assertGreater(faded["score_db"], plain["score_db"] - 10)
        self.assertGreater(faded["baseline_db"], plain["baseline_db"] - 15)

    def test_fades_that_outlast_the_clip_are_refused(self):
        source = self.video("a.mkv", "geq=r=X*4:g=Y*8:b=N", frames=10)
        for more, cause in ((("--fade-in", "0.3", "--fade-out", "0.3"),
                             "a.mkv.*600 ms.*400 ms.*--hold"),
                            (("--hold", "999999"), "a.mkv.*limit")):
            self.assertRegex(self.dlpc(source, "--part", "DLP2021", *more, status=2).stderr, cause)
        self.assertFalse((self.dir / "a.bin").exists())

    def test_an_update_keeps_them(self):
        source = self.video("a.mkv", "geq=r=X*4:g=Y*8:b=N*9", frames=5)
        packed = self.small(source, "--fade-in", "0.1", "--hold", "0.2", "--fade-out", "0.1")
        updated = self.dlpc("update", "out.bin", "--clip", "a", source, "--keep-settings", "--json")
        self.assertEqual(json.loads(updated.stdout)["content_sha256"], packed["content_sha256"])


class Motion(Small):
    def orbit(self, rate, period, frames):
        turn = f"2*PI*N/{period}"
        blob = f"255*exp(-(pow(X-32-20*cos({turn}),2)+pow(Y-16-9*sin({turn}),2))/30)"
        return self.video("a.mkv", f"geq=r='{blob}':g=0:b=0", rate, frames)

    def notes(self, source, *options):
        return "\n".join(self.small(source, "--strict", *options)["notes"])

    def test_judder_is_noted_with_a_rate_that_has_none(self):
        for rate, steady in ((30, "30"), (24, "24"), (60, "30"), (10, "20"),
                             ("30000/1001", "29.97")):
            source = self.orbit(rate, 17, 60)
            self.assertRegex(self.notes(source), f"will judder at 25; --fps {steady} would not")
            self.assertEqual(self.notes(source, "--fps", steady), "")

    def test_steady_steps_and_still_pictures_get_no_note(self):
        self.assertEqual(self.notes(self.orbit(50, 17, 30)), "")
        self.assertEqual(self.notes(self.orbit("30000/1001", 17, 30), "--fps", "30"), "")
        self.assertEqual(self.notes(self.video("b.mkv", "geq=r=X*4:g=Y*8:b=9", 30, 30)), "")

    def test_a_loop_that_ends_on_its_first_frame_is_noted(self):
        source = self.orbit(25, 20, 21)
        self.assertRegex(self.notes(source, "--loop"), "repeats its first.*--duration 0.8 ")
        self.assertEqual(self.notes(source, "--loop", "--duration", "0.8"), "")
        self.assertEqual(self.notes(source), "")
        self.ffmpeg("-i", source, "-pix_fmt", "yuv420p", "-c:v", "mpeg4", "-q:v", "3", "a.mp4")
        self.assertIn("repeats its first", self.notes("a.mp4", "--repeat", "3"))
