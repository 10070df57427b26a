"""report: a visitor's first minute on the page, with real clicks and keys."""
import re

import numpy as np

from harness import ROOT, SAMPLE
from test_dump import linear, pixels
from test_report import ReportCase

WINDOWS = ({"width": 1366, "height": 650}, {"width": 390, "height": 844})
MOUNT = "mount-height = 0.95\nmount-tilt = 30\nthrow-ratio = 1.2\nmount-flip = h\n"
WARNING = ROOT / "samples/warning.png"


class VisitCase(ReportCase):
    def in_window(self, selector):
        return self.page.on(selector, """(box => it.checkVisibility() && box.height > 0
            && box.top >= 0 && box.left >= 0 && box.bottom <= innerHeight
            && box.right <= innerWidth)(it.getBoundingClientRect())""")

    def stop_clock(self):
        self.page.value("window.clockMs = 0, performance.now = () => window.clockMs")

    def pass_time(self, milliseconds):
        self.page.value(f"window.clockMs += {milliseconds}")
        self.page.settle()

    def await_clip(self, name):
        self.page.wait(f"document.querySelector('#clip-name').textContent === '{name}'")
        self.page.settle()


class FirstScreen(VisitCase):
    def test_a_programme_opens_on_its_welcome_with_play_and_the_lit_size(self):
        self.flat("red.png", "red", (16, 9))
        others = "".join(f"[clip language-{i}]\nsource = red.png\n" for i in range(25))
        self.project(f"{MOUNT}lumens = 20\nautoplay = welcome\neffort = fast\n{others}"
                     f"[clip welcome]\nsource = {SAMPLE}\nstart = 2\nduration = 0.2\nthen = logo\n"
                     f"[clip logo]\nsource = {WARNING}\nbrightness = 50\n")
        page, lit = self.page, self.inspect()["clips"][25]["ground"]["lit"]
        size = f"{lit['width_m']:.2f} m wide and {lit['length_m']:.2f} m long"
        self.report()
        for window in WINDOWS:
            with self.subTest(window):
                page.open(self.dir / "report.html", **window)
                self.assertEqual((page.text("#clip-name"), page.text("#play")), ("welcome", "Play"))
                self.assertEqual(page.text("#lit-size").replace("\u00a0", " "), f"Lights {size}")
                for part in ("#screen", "#play", "#lit-size", "#jump", "#ambient"):
                    self.assertTrue(self.in_window(part), part)
                self.assertGreater(page.on("#screen", "it.clientHeight"), 180)
                self.assertEqual(page.value("document.documentElement.scrollWidth > innerWidth"
                                            " || scrollY"), 0)
                page.click("#clips button:nth-child(13)")
                self.assertEqual(page.text("#clip-name"), "language-12")
                self.assertTrue(self.in_window("#screen"))

                page.open(self.dir / "report.html", motion=True, **window)
                self.await_clip("logo")
                self.assertEqual(page.text("#play"), "Play again")
                self.assertTrue(self.in_window("#play") and self.in_window("#screen"))

                page.open(self.dir / "report.html", scripts=False, **window)
                captions = page.texts("figcaption")
                self.assertEqual(len(captions), 27)
                self.assertEqual(captions[0], f"welcome lights {size} · then logo, "
                                              "where the light jumps down 2.00 times")
                self.assertTrue(page.value("[...document.images].every(it => it.naturalWidth)"))
                self.assertTrue(self.in_window("img"))
                self.assertIsNone(page.text("#play"))
                self.assertGreater((page.screenshot() == (0, 0, 0)).all(2).mean(), 0.05)

    def test_without_scripts_a_clip_has_its_picture_and_its_name_stays_text(self):
        name = "<i>a &amp; b"
        self.pack(self.flat(f"{name}.png", (255, 128, 0)))
        self.report(scripts=False)
        self.assertEqual(self.page.texts("figcaption"), [name])
        np.testing.assert_allclose(self.page.screenshot()[400, 640], (255, 128, 0), atol=4)

    def test_scrolling_with_a_finger_on_the_picture_leaves_no_mark(self):
        self.pack(WARNING)
        self.report()
        page = self.page
        page.open(self.dir / "report.html", **WINDOWS[1])
        box = page.on("#screen", "it.getBoundingClientRect().toJSON()")
        page.swipe(195, box["bottom"] - 20, -100)
        page.wait("scrollY > 0")
        self.assertEqual((page.text("#marker"), page.text("#probe")), (None, ""))


class Playing(VisitCase):
    def test_the_welcome_plays_again_after_a_still_or_a_loop(self):
        video = f"source = {SAMPLE}\nstart = 2\nduration = 0.3\n"
        self.project(f"[clip welcome]\n{video}then = logo\n[clip logo]\nsource = {WARNING}\n"
                     f"[clip hello]\n{video}then = idle\n[clip idle]\n{video}loop = on\n")
        self.report()
        page = self.page
        self.stop_clock()
        for index, first, last, again in ((1, "welcome", "logo", "#play"),
                                          (3, "hello", "idle", "#again")):
            page.click(f"#clips button:nth-child({index})")
            page.click("#play")
            self.pass_time(350)
            self.assertEqual((page.text("#clip-name"), page.text(again)), (last, "Play again"))
            self.assertIsNone(page.text("#jump"))
            page.click(again)
            self.assertEqual((page.text("#clip-name"), self.frame(), page.text("#play")),
                             (first, 0, "Pause"))

    def test_clips_in_a_ring_do_not_race_to_make_up_for_a_hidden_tab(self):
        video = f"source = {self.steps()}\nfps = 25\n"
        self.project(f"[clip a]\n{video}then = b\n[clip b]\n{video}then = a\n")
        self.report()
        self.stop_clock()
        self.page.click("#play")
        self.pass_time(3_600_000)
        for _ in range(5):
            self.page.value("new Promise(requestAnimationFrame)")
            self.assertEqual((self.page.text("#clip-name"), self.frame()), ("b", 0))

    def test_a_clip_that_ends_dark_goes_dark(self):
        self.pack(self.steps(greys=(128, 255)))
        self.report()
        page = self.page
        self.stop_clock()
        page.click("#play")
        self.pass_time(79)
        self.assertEqual(np.median(page.pixels("#screen")), 255)
        self.pass_time(1)
        self.assertEqual(page.pixels("#screen").max(), 0)
        self.assertIn("dark", page.text("#stand-in"))
        page.click("#play")
        self.assertAlmostEqual(np.median(page.pixels("#screen")), 128, delta=2)


class Keys(VisitCase):
    def reading(self):
        found = re.match(r"Column (\d+), row (\d+): R ([\d.]+)%", self.page.text("#probe"))
        return int(found[1]), int(found[2]), float(found[3])

    def test_keys_work_the_player_after_a_click_and_a_control_after_tab(self):
        self.project(f"[clip still]\nsource = {WARNING}\n[clip steps]\nsource = {self.steps()}\n"
                     "fps = 25\n")
        self.report()
        page = self.page
        self.stop_clock()
        for control in ("#clips button:nth-child(2)", "#next", "#zoom-in", ".plane-row button"):
            with self.subTest(control):
                page.click(control)
                zoom, layer = (page.on(it, "it.value") for it in ("#zoom", "#layer"))
                page.press(" ")
                self.assertEqual((page.text("#play"), self.frame() in (0, 1, 2)), ("Pause", True))
                frame = self.frame()
                page.press("ArrowRight")
                self.assertEqual((page.text("#play"), self.frame()), ("Play", frame + 1))
                page.press("ArrowLeft")
                self.assertEqual([page.on(it, "it.value") for it in ("#zoom", "#layer")],
                                 [zoom, layer])
        page.click("#previous")
        page.press("Tab")
        page.press(" ")
        self.assertEqual((page.text("#play"), self.frame()), ("Play", 1))

    def test_another_clip_is_seen_at_the_same_mirror(self):
        self.project(f"{MOUNT}[clip red]\nsource = {self.flat('red.png', 'red')}\n"
                     f"[clip blue]\nsource = {self.flat('blue.png', 'blue')}\n")
        self.report()
        self.page.click("#mirrors")
        column, row, red = self.reading()
        self.assertGreater(red, 90)
        self.page.click("#clips button:nth-child(2)")
        self.assertEqual(self.page.text("#mirrors"), "Back to ground")
        self.assertEqual(self.reading(), (column, row, 0))

    def test_keys_pan_and_read_mirrors_and_the_reading_stays_true(self):
        for frame in range(2):
            noise = np.random.default_rng(frame).integers(0, 256, (45, 80, 3))
            self.picture(f"noise{frame}.png", noise)
        self.ffmpeg("-r", 25, "-i", "noise%d.png", "-c:v", "png", "noise.mkv")
        self.pack("noise.mkv", "--effort", "fast")
        self.report()
        page, light = self.page, self.mirrors()

        def true_reading():
            column, row, red = self.reading()
            self.assertAlmostEqual(red, 100 * light[self.frame()][row, column, 0], delta=0.06)
            return column, row

        page.press("ArrowRight", shift=True)
        column, row = true_reading()
        for _ in range(3):
            page.press("+")
        self.assertEqual(true_reading(), (column, row))
        for key, place in (("ArrowDown", (column, row + 1)), ("ArrowLeft", (column - 1, row + 1))):
            page.press(key, shift=True)
            self.assertEqual(true_reading(), place)
        page.press("ArrowRight")
        self.assertEqual((self.frame(), true_reading()), (1, place))
        before = page.pixels("#screen")
        page.press("d")
        step = round(before.shape[1] / 4)
        self.assertLessEqual(min(np.abs(page.pixels("#screen")[:, :300] - before[:, at:at + 300])
                                 .max() for at in range(step - 1, step + 2)), 1)
        self.assertGreater(true_reading()[0], column + 5)
        page.click("#screen", (0.2, 0.3))
        pointed = true_reading()
        page.press("+")
        self.assertEqual(true_reading(), pointed)
        page.click("#previous")
        self.assertEqual((self.frame(), true_reading()), (0, pointed))

    def test_the_ground_leads_to_the_mirror_that_lights_a_place(self):
        source = np.zeros((90, 160, 3))
        source[14:20, 24:30] = 255
        self.project(f"{MOUNT}mount-roll = 10\n[clip dot]\n"
                     f"source = {self.picture('dot.png', source)}\n")
        self.report()
        page = self.page
        seen = page.pixels("#screen")[..., 0]
        down, across = (np.mean(where) for where in np.nonzero(seen > 0.8 * seen.max()))
        page.click("#screen", (across / seen.shape[1], down / seen.shape[0]))
        page.click("#mirrors")
        rows, columns = np.nonzero(self.mirrors()[0][..., 0] > 0.5)
        np.testing.assert_allclose(self.reading()[:2], (columns.mean(), rows.mean()), atol=2.5)
        self.assertIn("mirrored left to right", page.text("#picture-note"))
        page.click("#mirrors")
        np.testing.assert_array_equal(page.pixels("#screen")[..., 0], seen)


class Light(VisitCase):
    def test_ambient_light_is_drawn_as_in_a_dump(self):
        self.project(f"{MOUNT}[clip plain]\nsource = {WARNING}\n[clip boosted]\n"
                     f"source = {ROOT}/samples/turn.mp4\nstart = 0.6\nduration = 0.1\n"
                     "palette = #FFB000\nboost = on\nground-width = 0.5\n")
        refusal = self.dlpc("report", "out.bin", "-o", "r.html", "--ambient", 50, status=2).stderr
        self.assertIn("--lumens", refusal)
        self.report()
        self.assertIsNone(self.page.text("#ambient"))
        self.report("--ambient", 42, "--lumens", 30)
        page = self.page
        page.choose("#zoom", "1×")
        for key, lux in ((None, 42), ("ArrowRight", 50), ("Home", 0)):
            if key:
                page.on("#ambient", "it.focus()")
                page.press(key)
            self.assertRegex(page.text("#ambient-lux"), rf"^{lux}\slux")
            for index, name in enumerate(("plain", "boosted"), 1):
                page.click(f"#clips button:nth-child({index})")
                dumped = self.dump("ground", "--clip", name, "--ambient", lux, "--lumens", 30)[0]
                self.assert_screen_shows(dumped, tolerance=1, least_contrast=3)
        self.report("--ambient", 42, "--lumens", 30, scripts=False)
        box = page.on("img", "it.getBoundingClientRect().toJSON()")
        poster = page.screenshot()[int(box["top"]):int(box["bottom"]),
                                   int(box["left"]):int(box["right"])]
        dusk = pixels(self.dump("ground", "--ambient", 42, "--lumens", 30)[0])
        self.assertAlmostEqual(np.median(poster), np.median(dusk), delta=2)
        self.assertIn("under 42 lux of ambient light", page.text("figcaption"))

    def test_bad_ambient_light_is_refused(self):
        self.pack(WARNING)
        for value, cause in (("50", "mount"), ("dusk", "lux"), ("-1", "lux"), ("nan", "lux")):
            told = self.dlpc("report", "out.bin", "-o", "r.html", "--lumens", 20,
                             f"--ambient={value}", status=2)
            self.assertIn(cause, told.stderr)
        self.assertFalse((self.dir / "r.html").exists())

    def test_a_jump_in_light_shows_and_is_pointed_out(self):
        self.flat("red.png", "red")
        for mount in ("", MOUNT, f"{MOUNT}lumens = 20\n"):
            with self.subTest(mount):
                self.project(f"{mount}[clip plain]\nsource = red.png\nthen = boosted\n"
                             "[clip boosted]\nsource = red.png\nboost = on\n")
                gain = self.inspect()["clips"][1]["light_gain"]
                self.assertGreater(gain, 2)
                self.report()
                page = self.page
                words = f"“boosted” is {round(gain, 2):g} times as bright as “plain”"
                self.assertIn(words, page.text("#jump"))
                before = page.pixels("#screen")
                page.click("#play")
                self.await_clip("boosted")
                self.assertIn(words, page.text("#jump"))
                middle = before.shape[0] // 2, before.shape[1] // 2, 0
                ratio = linear(page.pixels("#screen")[middle]) / linear(before[middle])
                self.assertAlmostEqual(ratio / gain, 1, delta=0.03)


class Figures(VisitCase):
    def test_they_agree_with_each_other_and_with_inspect(self):
        self.project(f"[clip logo]\nsource = {ROOT}/samples/logo.png\n")
        self.report()
        page, image, told = self.page, self.inspect(), self.dlpc("inspect", "out.bin").stdout
        clip = image["clips"][0]
        mean, most = re.findall(r"[\d.]+\s\w+", page.text("#bytes-note"))
        self.assertEqual(mean, most)
        summary = page.text("#summary").replace("\u00a0", " ")
        self.assertIn(f"{image['image_bytes']:,} bytes", summary)
        self.assertIn(f"{image['needs']['flash_bytes'] // 1024} KiB, the smallest size", summary)
        self.assertIn(re.search(r"\d+ MB/s", told)[0], summary)
        self.assertEqual(page.text("#duty-note"),
                         f"{clip['duty']['min']:.1f}% to {clip['duty']['max']:.1f}%")
        for note in ("#note-duty", "#duty-caption"):
            rest = re.search(r"([\d.]+)\ss for each second", page.text(note))[1]
            self.assertAlmostEqual(float(rest), clip["rest"]["seconds"] * 10, delta=0.006)

    def test_a_frame_whose_ground_is_kept_counts_as_having_a_picture(self):
        noise = self.picture("noise.png", np.random.default_rng(1).integers(0, 256, (330, 588, 3)))
        self.project(f"{MOUNT}effort = fast\nquality = 100\n[clip noise]\nsource = {noise}\n"
                     "fps = 25\nhold = 2.4\nfade-out = 2.4\n")
        told, page = self.report(), self.page
        frames = self.inspect()["clips"][0]["frames"]
        self.assertNotIn(f"of its {frames} frames", page.text("#picture-note"))
        page.choose("#layer", "Picture")
        self.assertIn(f"of its {frames} frames", page.text("#picture-note"))
        self.assertEqual((told, page.text("#left-out")), ("", None))

    def test_a_units_calibration_is_told(self):
        release = self.pack(WARNING, "--led-flux", "13,37,5")["content_sha256"]
        self.report()
        self.assertIsNone(self.page.text("#calibration"))
        (self.dir / "unit.ini").write_text("led-flux = 12.5, 37, 5\n")
        self.dlpc("update", "out.bin", "--calibrate", "unit.ini")
        self.report()
        loss = self.inspect()["calibration"]["loss_percent"]
        self.assertRegex(self.page.text("#calibration"),
                         rf"red 12.5\slm.* costs {loss:.1f}% .*{release}$")
