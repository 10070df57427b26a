"""dump --mode ground: its geometry, its scale, zoom and ambient light."""
import json

import numpy as np
from PIL import Image
from scipy import ndimage

from harness import ROOT
from pinhole import Module
from stock_case import ODD
from test_dump import linear
from test_ground import MODULES, GroundCase


class View(GroundCase):
    def view(self, *options, threshold=40):
        """The codes, and the rows and columns of the largest thing that is lit."""
        codes = np.asarray(Image.open(self.dump("ground", *options)[0])).astype(int)
        parts, _ = ndimage.label(codes.max(2) > threshold)
        largest = np.bincount(parts[parts > 0]).argmax()
        return codes, ndimage.find_objects(parts)[largest - 1]

    def assert_upright(self, codes, box):
        """The view is of marked(), in its own shape."""
        seen = codes[box]
        self.assertAlmostEqual(seen.shape[1] / seen.shape[0], 4 / 3, delta=0.02)
        mark = np.argwhere(seen[..., 0] > seen[..., 2] + 60).mean(0) / seen.shape[:2]
        np.testing.assert_allclose(mark, (0.2, 0.2), atol=0.01)

    def test_it_shows_the_picture_upright_whatever_the_mount(self):
        for module in MODULES:
            with self.subTest(module):
                self.pack_for(module, self.marked(), "--even-brightness")
                self.assert_upright(*self.view())

    def test_light_falls_off_as_in_the_model(self):
        module = Module(tilt=50, roll=15)
        for options, least_fall in (((), 2), (("--even-brightness",), 0.96)):
            self.pack_for(module, self.square(), *options)
            expected = self.lux_per_lumen(module, cells=9)[::-1]
            self.assertGreater(expected[-1, 4] / expected[0, 4], least_fall)
            codes, box = self.view()
            green = Image.fromarray(codes[box][..., 1].astype(np.float32))
            rim = 0.02 * green.width
            inside = (rim, rim, green.width - rim, green.height - rim)
            seen = green.resize((9, 9), Image.BOX, inside)
            light = ((np.asarray(seen) / 255 + 0.055) / 1.055) ** 2.4
            np.testing.assert_allclose(light / light.mean(), expected / expected.mean(), rtol=0.03)
            self.assertGreater(codes[box].max(), 250)

    def test_the_scale_is_in_metres(self):
        # This square lies from 0.4 to 0.8 m ahead and 0.2 m to each side, with a tick each 0.05 m.
        self.pack_for(Module(throw=0.8), self.square(), "--ground-width", 0.4)
        codes, (rows, columns) = self.view(threshold=125)
        ink = codes[..., 0] > 0
        left = np.flatnonzero(ink[:rows.stop].all(0))[0]
        bottom = np.flatnonzero(ink[:, columns.start - 5:].all(1))[-1]
        down, across = ([(run.start + run.stop) / 2
                         for run, in ndimage.find_objects(ndimage.label(ticks)[0])]
                        for ticks in (ink[:bottom, left - 1], ink[bottom + 1]))
        np.testing.assert_allclose(down, np.linspace(rows.start, rows.stop, 9), atol=2)
        np.testing.assert_allclose(across, np.linspace(columns.start, columns.stop, 9), atol=2)
        # The labels are read by counting the closed loops in their digits.
        for y, metres in zip(map(int, down), np.linspace(0.8, 0.4, 9)):
            loops = ndimage.label(np.pad(~ink[y - 6:y + 6, :left], 1, constant_values=True))[1] - 1
            self.assertEqual(loops, sum(map("046889".count, f"{metres:.2f}")), metres)

    def test_every_tick_has_its_whole_label(self):
        for width in (0.2, 0.28, 0.37, 0.55):
            with self.subTest(width):
                self.pack_for(Module(throw=0.8), self.flat("black.png", "black", (400, 225)),
                              "--ground-width", width)
                ink = np.asarray(Image.open(self.dump("ground")[0]))[..., 0] > 0
                left, bottom = ink.sum(0).argmax(), ink.sum(1).argmax()
                for ticks, labels, gap in ((ink[bottom + 3], ink[bottom + 10:].any(0), 9),
                                           (ink[:bottom + 2, left - 2],
                                            ink[:bottom + 10, :left - 10].any(1), 2)):
                    self.assertFalse(labels[0] or labels[-1])
                    words = ndimage.binary_dilation(labels, iterations=gap)
                    self.assertEqual(ndimage.label(words)[1], ndimage.label(ticks)[1])

    def test_zoom_draws_the_same_ground_with_single_mirrors(self):
        self.pack_for(MODULES[3], self.marked(), "--even-brightness", "--ground-width", 0.2)
        plain, box = self.view()
        zoomed, large = self.view("--zoom", 2, threshold=20)
        self.assert_upright(zoomed, large)
        self.assertAlmostEqual(zoomed[large].shape[1] / plain[box].shape[1], 2, delta=0.04)
        # The lines between mirrors take 6% of the pitch each way.
        np.testing.assert_allclose(linear(zoomed[large]).mean() / linear(plain[box]).mean(),
                                   0.94 ** 2, rtol=0.04)
        marks = [codes[at][len(codes[at]) // 5, codes[at].shape[1] // 8:codes[at].shape[1] // 4, 0]
                 for codes, at in ((plain, box), (zoomed, large))]
        self.assertGreater(marks[1].std(), 3 * marks[0].std())

    def signs(self, *keys):
        """One red square, plain and boosted, which the plain one leads to."""
        self.flat("red.png", "red", (400, 400))
        (self.dir / "signs.ini").write_text("\n".join((
            "[project]", "part = DLP2021", "mount-height = 0.95", "mount-tilt = 30",
            "throw-ratio = 1.2", "even-brightness = on", *keys,
            "[clip plain]", "source = red.png", "repeat = 2", "then = boosted",
            "[clip boosted]", "source = red.png", "boost = on", "ground-width = 0.3", "")))
        return json.loads(self.dlpc("build", "signs.ini", "-o", "out.bin",
                                    "--json").stdout)["clips"]

    def middle(self, png):
        """The mean light in the middle of the ground, and beside the picture."""
        light = linear(np.asarray(Image.open(png)))
        height, width, _ = light.shape
        return light[height * 5 // 10:height * 6 // 10,
                     width // 2:width * 6 // 10].mean((0, 1)), light[5, -5]

    def test_ambient_light_adds_to_the_lux_of_the_model(self):
        module = Module(height=0.95, tilt=30, throw=1.2)
        x, y, area = module.patches()
        grounds = []
        for clip in self.signs("lumens = 20"):
            red = self.mirrors("--clip", clip["name"])[0][..., 0]
            spot = np.hypot(x, y - 0.55) < 0.05
            lux = 20 * clip["light_gain"] * red[spot].sum() / red.size / area[spot].sum()
            sign, ground = self.middle(self.dump("ground", "--clip", clip["name"], "--ambient",
                                                 50)[0])
            np.testing.assert_allclose(sign / ground, (1 + lux / 50, 1, 1), rtol=0.02)
            grounds.append(ground)
        np.testing.assert_array_equal(*grounds)

    def test_ambient_light_needs_lumens_and_the_ground(self):
        self.signs()
        for options, words in ((("--ambient", 50), "--lumens"), (("--ambient", "dusk"), "0 to"),
                               (("--ambient=-1",), "0 to"), (("--lumens", 20), "--ambient"),
                               (("--ambient", 50, "--lumens", 20, "--mode", "preview"),
                                "--mode ground")):
            self.assertIn(words,
                          self.dlpc("dump", "out.bin", "-o", "x.png", *options, status=2).stderr)
        self.dlpc("dump", "out.bin", "-o", "given.png", "--ambient", 50, "--lumens", 20)
        self.signs("lumens = 40")
        self.dlpc("dump", "out.bin", "-o", "recorded.png", "--ambient", 100)
        self.assertEqual((self.dir / "given.png").read_bytes(),
                         (self.dir / "recorded.png").read_bytes())

    def test_a_jump_in_light_shows_at_a_join(self):
        plain, boosted = self.signs("lumens = 20")
        for mode, jump in (("ground", boosted["ground"]["lux_far"] / plain["ground"]["lux_far"]),
                           ("preview", boosted["light_gain"])):
            before, after = (linear(np.asarray(Image.open(png)))[..., 0]
                             for png in self.dump(mode, "--follow")[1:3])
            self.assertEqual(before.shape, after.shape)
            self.assertGreater(jump, 2.7)
            if mode == "ground":
                seen = np.median(after[after > 0.25]) / np.median(before[before > 0.25 / jump])
            else:
                seen = after.max() / before.max()
            self.assertAlmostEqual(seen / jump, 1, delta=0.03)

    def test_a_video_holds_the_same_view(self):
        self.ffmpeg("-f", "lavfi", "-i", "testsrc=s=400x300:r=25:d=0.12", "moving.mkv")
        self.pack_for(Module(), "moving.mkv")
        self.dlpc("dump", "out.bin", "--mode", "ground", "-o", "ground.mp4")
        self.ffmpeg("-i", "ground.mp4", "video-%d.png")
        self.assertEqual(len(list(self.dir.glob("video-*"))), 3)
        still, _ = self.view("--frames", 2)
        video = np.asarray(Image.open(self.dir / "video-3.png"))[:still.shape[0], :still.shape[1]]
        self.assertLess(np.abs(video - still).mean(), 3)

    def test_a_stock_image_takes_its_mount_from_the_preset(self):
        self.module(ODD)
        with open(self.dir / "module.ini", "a", encoding="utf-8") as preset:
            preset.write("[defaults]\nmount-height = 0.6\nmount-tilt = 45\nthrow-ratio = 1.1\n"
                         "mount-flip = h\n")
        self.dlpc(self.marked(), "--target", "stock", "--base", "base.bin", "-o", "out.bin",
                  "--preset", "module.ini", "--even-brightness")
        self.assert_upright(*self.view("--preset", "module.ini"))

    def test_the_sample_is_a_door_module(self):
        built = self.dlpc("build", ROOT / "samples/project.ini", "-o", "out.bin", "--fps", 10,
                          "--duration", 0.1, "--strict", "--json")
        clips = {clip["name"]: clip for clip in json.loads(built.stdout)["clips"]}
        self.assertEqual((clips["welcome"]["then"], clips["logo"]["frames"]), ("logo", 1))
        for name, side in (("turn-left", -1), ("turn-right", 1)):
            self.assertGreater(clips[name]["light_gain"], 1.7)
            codes, box = self.view("--clip", name, threshold=200)
            chevron = codes[box][..., 0] > 200
            tip = np.flatnonzero(chevron[len(chevron) // 2]).mean()
            self.assertEqual(np.sign(tip - chevron.shape[1] / 2), side)
            np.testing.assert_allclose(np.median(codes[box][chevron], 0), (255, 176, 0), atol=6)

    def test_an_image_without_a_mount_has_no_ground(self):
        self.assertNotIn("ground", self.pack(self.square())["clips"][0])
        message = self.dlpc("dump", "out.bin", "--mode", "ground", "-o", "new", status=2).stderr
        self.assertIn("--mount-height", message)
        self.assertFalse((self.dir / "new").exists())
