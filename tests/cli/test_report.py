"""report: the page is driven in Chromium, and what it draws is compared with dumps."""
import re

import numpy as np

from browser import Browser
from harness import ROOT, SAMPLE
from stock_case import ODD, StockCase
from test_dump import DumpCase, pixels

LIMIT_BYTES = 25_000_000


class ReportCase(DumpCase):
    @classmethod
    def setUpClass(cls):
        cls.page = Browser()
        cls.addClassCleanup(cls.page.close)

    def tearDown(self):
        self.assertEqual(self.page.faults, [])
        self.assertIsNone(self.page.text("#failure"))

    def report(self, *options, image="out.bin", **window):
        """Write the report and open it. Returns the warnings."""
        warnings = self.dlpc("report", image, "-o", "report.html", *options).stderr
        self.assertLess((self.dir / "report.html").stat().st_size, LIMIT_BYTES)
        self.page.open(self.dir / "report.html", **window)
        return warnings

    def project(self, text):
        (self.dir / "project.ini").write_text(f"part = DLP2021\nfps = 10\n{text}")
        self.dlpc("build", "project.ini", "-o", "out.bin")

    def frame(self):
        return int(re.match(r"Frame (\d+)", self.page.text("#position"))[1])

    def assert_screen_shows(self, png, moved=(0, 0), tolerance=0, least_contrast=10):
        """The screen is centred on the picture, or has been dragged from there."""
        seen, expected = self.page.pixels("#screen"), pixels(png)
        for axis in (0, 1):
            corner = (seen.shape[axis] - expected.shape[axis] + 1) // 2 + moved[1 - axis]
            shared = np.arange(min(seen.shape[axis], expected.shape[axis]))
            seen = seen.take(shared + max(corner, 0), axis)
            expected = expected.take(shared + max(-corner, 0), axis)
        self.assertGreater(expected.std(), least_contrast)
        self.assertLessEqual(np.abs(seen - expected).max(), tolerance)


class Report(ReportCase, StockCase):
    def test_the_controls_show_the_frames_of_a_dump(self):
        self.pack(SAMPLE, "--start", 1, "--duration", 0.6)
        self.assertEqual(self.report(), "")
        page, previews = self.page, self.dump("preview")
        self.assertIsNone(page.text("#left-out"))
        page.choose("#zoom", "1×")
        page.click("#scrubber", (0.01, 0.5))
        page.click("#next")
        page.press("ArrowRight")
        self.assertEqual(self.frame(), 2)
        self.assert_screen_shows(previews[2])
        page.click("#play")
        page.wait("document.querySelector('#play').textContent === 'Play'")
        page.click("#previous")
        self.assertEqual(self.frame(), 13)
        self.assert_screen_shows(previews[13])
        page.click("#bytes-chart", (7.5 / 15, 0.5))
        page.click("#zoom-in")
        page.click("#zoom-in")
        page.drag("#screen", by=(40, 90))
        page.settle()
        self.assert_screen_shows(self.dump("preview", "--zoom", 4, "--frames", 7)[0], (40, 90), tolerance=1)

    def test_both_sub_frames_make_the_zoomed_picture(self):
        (self.dir / "small.ini").write_text("part = DLP3310\ncolumns = 200\nrows = 120\n"
                                            "picture-width = 280\npicture-height = 168\n")
        self.dlpc(self.noise(), "--preset", "small.ini", "--balance", 30, "-o", "out.bin")
        self.report()
        self.page.choose("#zoom", "8×")
        self.assert_screen_shows(self.dump("preview", "--zoom", 8)[0], tolerance=1)
        self.assertEqual(len(self.page.texts("#planes canvas")), 40)

    def test_a_plane_is_drawn_mirror_for_mirror(self):
        self.pack(self.noise(), part="DLP2010")
        self.report()
        self.page.click(".plane-row button:nth-child(4)")
        self.page.choose("#zoom", "8×")
        seen, plane = self.page.pixels("#screen")[..., 0], pixels(self.dump("planes")[3])
        top, left = ((8 * plane.shape[axis] - seen.shape[axis]) // 2 for axis in (0, 1))
        centres = seen[(4 - top) % 8::8, (4 - left) % 8::8]
        first_row, first_column = (top + 3) // 8, (left + 3) // 8
        expected = plane[first_row:, first_column:][:centres.shape[0], :centres.shape[1]]
        np.testing.assert_array_equal(centres, 255 * expected)

    def test_the_charts_agree_with_inspect(self):
        samples = ROOT / "samples"
        self.project(f"[clip welcome]\nsource = {SAMPLE}\nduration = 0.3\n"
                     f"[clip arrow]\nsource = {samples}/arrow.mp4\nloop = on\n"
                     f"[clip warning]\nsource = {samples}/warning.png\n")
        self.report(width=360)
        page, image = self.page, self.inspect()
        self.assertEqual(page.texts("#clips b"), ["welcome", "arrow", "warning"])
        self.assertLessEqual(page.value("document.documentElement.scrollWidth"), 360)
        page.click("#clips button:nth-child(3)")
        clip = image["clips"][2]
        slots = image["sequences"][clip["sequence"]]["slots"]
        boxes = page.value("[...document.querySelectorAll('.held')].map(it => parseFloat(it.style.left))")
        np.testing.assert_allclose(boxes, [100 * slot["start_ns"] / 1e8 for slot in slots], atol=0.001)
        duty = [float(figure) for figure in re.findall(r"[\d.]+", page.text("#duty-note"))]
        np.testing.assert_allclose(duty, (clip["duty"]["min"], clip["duty"]["max"]), atol=0.06)
        np.testing.assert_array_equal(page.pixels("#duty-map"), pixels(self.dump("duty", "--clip", "warning")[0])[:330])
        self.assertIn(f"clip warning0x{clip['address']:08X}{clip['bytes']:,}", page.text("#regions"))
        page.click("#clips button:nth-child(2)")
        page.click("#play")
        page.wait("document.querySelector('#scrubber').value > 6")
        page.wait("document.querySelector('#scrubber').value < 4")
        self.assertEqual(page.text("#play"), "Pause")

    def test_with_a_mount_it_opens_on_the_ground(self):
        self.pack(ROOT / "samples/logo.png", "--mount-height", 0.6, "--mount-tilt", 45, "--throw-ratio", 0.8,
                  "--mount-flip", "h", "--ground-width", 0.48, "--lumens", 20, "--even-brightness")
        self.report()
        page, ground = self.page, self.inspect()["clips"][0]["ground"]
        page.choose("#zoom", "1×")
        self.assert_screen_shows(self.dump("ground")[0])
        note = page.text("#note-ground").replace("\u00a0", " ")
        self.assertRegex(note, r"0.48 m wide and 0.27 m long, starting 0.4[67] m beyond")
        self.assertAlmostEqual(float(re.search(r"(\d+) lux all over", note)[1]), ground["lux_far"], delta=0.5)
        # The module aims 0.6 m ahead, and the scales take a little of the left and the bottom.
        page.click("#screen")
        self.assertRegex(page.text("#probe"), r"^0.5[89]\d?\sm ahead, 0.0[123]\d?\sm to the left")
        page.choose("#layer", "Picture")
        self.assert_screen_shows(self.dump("preview")[0])

    def test_it_follows_repeat_and_then(self):
        self.flat("red.png", "red")
        self.flat("blue.png", "blue")
        self.project(f"[clip intro]\nsource = {SAMPLE}\nduration = 0.2\nloop = on\nrepeat = 3\nthen = logo\n"
                     "[clip other]\nsource = red.png\n[clip logo]\nsource = blue.png\n")
        self.report()
        page = self.page
        self.assertEqual(page.text("#note-plays"), "It plays 3 times, and then “logo” follows without a gap.")
        page.value("window.clockMs = 0, performance.now = () => window.clockMs")
        page.click("#play")
        for clock_ms, shown in ((150, ("intro", 1)), (450, ("intro", 0)), (599, ("intro", 1)), (600, ("logo", 0))):
            page.value(f"window.clockMs = {clock_ms}")
            page.settle()
            self.assertEqual((page.text("#clip-name"), self.frame()), shown)
        self.assertIn("held", page.text("#note-plays"))
        np.testing.assert_allclose(np.median(page.pixels("#screen"), (0, 1)), (0, 0, 255), atol=2)

    def test_a_palette_and_boost_are_told_and_drawn(self):
        told = self.pack(ROOT / "samples/turn.mp4", "--duration", 0.04, "--palette", "#FFB000", "--boost")
        self.report()
        self.assertEqual(self.page.text("#note-palette"), "#FFB000")
        gain = float(re.search(r"([\d.]+) times the light", self.page.text("#note-gain"))[1])
        self.assertAlmostEqual(gain, told["clips"][0]["light_gain"], delta=0.011)
        self.assertEqual(self.page.texts("#planes h3"), ["Red + Green LEDs"])
        self.page.choose("#zoom", "4×")
        self.assert_screen_shows(self.dump("preview", "--zoom", 4)[0], tolerance=1)
        self.assertEqual(self.page.text("#content-hash"), told["content_sha256"])
        self.assertEqual(self.page.text("#note-hash"), told["clips"][0]["content_sha256"])
        self.assertIn(told["needs"]["interface"], self.page.text("#summary"))

    def test_it_says_how_a_clip_looks_and_what_its_duty_needs(self):
        logo = f"source = {ROOT}/samples/warning.png"
        self.project(f"[clip rested]\n{logo}\n[clip bare]\n{logo}\nrest = off\nquality = 3\n"
                     f"[clip balanced]\n{logo}\nbalance = 45\n")
        self.report()
        for index, (quality, duty) in enumerate((("80 of 100.* smooth", "powered and idle"),
                                                 ("3 of 100.* halftone", "--balance.* no rest"),
                                                 ("80 of 100", "^Nothing needs doing")), 1):
            self.page.click(f"#clips button:nth-child({index})")
            self.assertRegex(self.page.text("#note-quality"), quality)
            self.assertIn(self.inspect()["clips"][index - 1]["look"], self.page.text("#note-quality"))
            self.assertRegex(self.page.text("#note-duty"), duty)

    def test_users_text_stays_text(self):
        name, value = "<img src=x onerror=alert(1)> & \"é\"", "</script><!--<script>document.title='x'</script>"
        self.pack(self.flat(f"{name}.png", "red"), "--set", f"note={value}", out="<b>.bin")
        self.report(image="<b>.bin")
        self.assertEqual((self.page.text("#clip-name"), self.page.text("#file")), (name, "<b>.bin"))
        self.assertEqual(self.page.texts("#metadata > *"), ["note", value])
        self.assertEqual(self.page.texts("img"), [])
        self.assertNotIn(str(self.dir), (self.dir / "report.html").read_text(encoding="utf-8"))
        self.dlpc("report", "<b>.bin", "-o", "./<b>.bin", status=2)

    def test_frames_that_do_not_fit_are_left_out_and_it_says_so(self):
        np.random.default_rng(2).integers(0, 256, (48, 330, 588, 3), np.uint8).tofile(self.dir / "noise.rgb")
        self.ffmpeg("-f", "rawvideo", "-pix_fmt", "rgb24", "-s", "588x330", "-i", "noise.rgb", "-c:v", "rawvideo", "noise.nut")
        self.pack("noise.nut", "--quality", 100, "--effort", "fast")
        self.assertRegex(self.report(), "left out.* of 48 frames")
        self.assertIn("left out", self.page.text("#left-out"))
        self.page.choose("#zoom", "1×")
        seen, expected = self.page.pixels("#screen"), pixels(self.dump("preview", "--frames", 32)[0])
        top, left = (np.array(seen.shape[:2]) - expected.shape[:2] + 1) // 2
        # JPEG blurs noise, but any other frame would not correlate at all.
        self.assertGreater(np.corrcoef(seen[top:top + 330, left:left + 588].ravel(), expected.ravel())[0, 1], 0.9)
        self.page.click("#next")
        self.page.choose("#zoom", "4×")
        self.assertEqual(self.page.text("#stand-in"), "Showing frame 32: frame 33 was left out")

    def test_a_stock_image_shows_what_is_known(self):
        _, base = self.module(ODD)
        flash = bytearray((self.dir / "base.bin").read_bytes())
        first, second = (address for address, _, _ in base.clips)
        flash[first:second] = b"\xff" * (second - first)
        self.save(flash)
        self.assertIn("learn", self.report(image="base.bin"))
        self.assertEqual(self.page.text("#clips .erased"), "0Erased or absent")
        self.assertEqual((self.page.text("#clip-name"), len(self.page.texts("#planes canvas"))), ("1", 20))
        self.assertGreater(self.page.pixels("#screen").std(), 10)
        self.page.click("#clips .erased")
        self.assertIn("erased", self.page.text("#no-clip"))
        self.report("--preset", "module.ini", image="base.bin")
        self.assertIn("not known", self.page.text("#sequence-note"))
        self.page.choose("#zoom", "4×")
        options = ("--preset", "module.ini", "--clip", 1, "--frames", self.frame(), "--zoom", 4)
        self.assert_screen_shows(self.dump("preview", *options, image="base.bin")[0], tolerance=1)
