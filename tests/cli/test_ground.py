"""The mount: what is packed, and its figures, against the pinhole model."""
import re

import numpy as np
from PIL import Image

import optics
from pinhole import Module
from stock_case import StockCase

MODULES = (
    Module(),
    Module(tilt=0),
    Module(height=0.35, tilt=62, throw=1.4, flip="h"),
    Module(tilt=30, roll=25, offset=100, flip="v"),
    Module(tilt=40, roll=-90, offset=-40, flip="hv", part="DLP2010"),
)


class GroundCase(StockCase):
    def pack_for(self, module, source, *options):
        """Returns the clip's JSON."""
        options = (*module.options(), "--quality", 100, "--effort", "fast", *options)
        self.known_light = None
        return self.pack(source, *options, part=module.part)["clips"][0]

    def first_light(self):
        """The mirrors' light in the first frame that pack_for packed."""
        if self.known_light is None:
            self.known_light = self.mirrors("--frames", 0)[0]
        return self.known_light

    def square(self):
        return self.flat("square.png", "white", (400, 400))

    def marked(self):
        """Dark blue, with a red mark near the top left corner."""
        picture = np.full((300, 400, 3), (0, 0, 100))
        picture[30:90, 40:120] = (255, 0, 0)
        return self.picture("marked.png", picture)

    def landed(self, module, channel=1):
        """Left, near, width and length of what is lit, and the share of that box that it fills."""
        x, y, area = module.patches()
        light = self.first_light()[..., channel]
        lit = light / area > np.median((light / area)[light > 0]) / 4
        width, length = np.ptp(x[lit]), np.ptp(y[lit])
        return x[lit].min(), y[lit].min(), width, length, area[lit].sum() / (width * length)

    def lux_per_lumen(self, module, cells=5):
        """Over a grid on the lit ground, leaving out its rim. Row 0 is the nearest."""
        left, near, width, length, _ = self.landed(module)
        x, y, area = module.patches()
        light = self.first_light()[..., 1]
        inside = np.linspace(0.02, 0.98, cells + 1)
        bins = (near + length * inside, left + width * inside)
        flux, ground = (np.histogram2d(y.ravel(), x.ravel(), bins, weights=each.ravel())[0]
                        for each in (light / light.size, area))
        return flux / ground


class Placement(GroundCase):
    def test_a_square_lands_square_even_and_as_large_as_fits(self):
        for module in MODULES:
            with self.subTest(module):
                ground = self.pack_for(module, self.square(), "--even-brightness")["ground"]
                _, near, width, length, filled = self.landed(module)
                self.assertAlmostEqual(width / length, 1, delta=0.02)
                self.assertAlmostEqual(filled, 1, delta=0.02)
                lux = self.lux_per_lumen(module)
                self.assertLess(lux.max() / lux.min(), 1.04)
                self.assertTrue(module.holds(0.97 * width, 0.97 * length))
                self.assertFalse(module.holds(1.02 * width, 1.02 * length))
                told = (ground["width_m"], ground["length_m"], ground["near_m"])
                np.testing.assert_allclose(told, (width, length, near), atol=0.01 * width)

    def test_the_top_lands_farthest_and_left_stays_left(self):
        for module, flip in zip(MODULES, ("none", "h", "h", "none", "v")):
            with self.subTest(module, flip=flip):
                self.pack_for(module, self.marked(), "--flip", flip)
                left, near, width, length, _ = self.landed(module, channel=0)
                whole = self.landed(module, channel=2)
                centre = ((left + width / 2 - whole[0]) / whole[2],
                          (near + length / 2 - whole[1]) / whole[3])
                expected = (0.8 if flip == "h" else 0.2, 0.2 if flip == "v" else 0.8)
                np.testing.assert_allclose(centre, expected, atol=0.015)

    def test_a_width_in_metres_is_met_where_the_module_aims(self):
        module = Module(roll=10)
        self.pack_for(module, self.marked(), "--ground-width", 0.25, "--rotate", 90)
        left, near, width, length, _ = self.landed(module, channel=2)
        np.testing.assert_allclose((width, length), (0.25, 0.25 * 4 / 3), rtol=0.02)
        np.testing.assert_allclose((left + width / 2, near + length / 2), (0, 0.6), atol=0.005)

    def test_cover_fills_the_shape_of_the_array(self):
        self.pack_for(Module(), self.square(), "--fit", "cover")
        _, _, width, length, _ = self.landed(Module())
        self.assertAlmostEqual(width / length, 588 / 330, delta=0.03)

    def test_mirror_sizes_and_lux_are_those_of_the_model(self):
        module = Module(tilt=55)
        x, y, area = module.patches()
        for options in ((), ("--even-brightness", "--brightness", 80)):
            ground = self.pack_for(module, self.square(), "--lumens", 20, *options)["ground"]
            light = self.first_light()[..., 1]
            for end, inwards in (("near", 0.006), ("far", ground["length_m"] - 0.006)):
                at = (np.abs(y - ground["near_m"] - inwards) < 0.003) & (np.abs(x) < 0.1)
                size_mm2 = np.prod(ground[f"mirror_{end}_mm"])
                self.assertAlmostEqual(size_mm2 / 1e6 / area[at].mean(), 1, delta=0.03)
                lux = 20 * light[at].sum() / light.size / area[at].sum()
                self.assertAlmostEqual(ground[f"lux_{end}"] / lux, 1, delta=0.03)

    def test_lux_have_one_basis_whatever_the_palette_boost_or_balance(self):
        # The red LED's share of the frame says how bright the same red lands in each clip.
        red = self.flat("red.png", "red", (400, 400))
        ratios = []
        for options in ((), ("--palette", "#ff0000"), ("--boost",), ("--boost", "--brightness", 50),
                        ("--balance", 40)):
            clip = self.pack_for(Module(), red, "--lumens", 20, *options)
            slots = self.inspect()["sequences"][0]["slots"]
            planes = [np.asarray(Image.open(png))[200:260, 180:240].mean()
                      for png in self.dump("planes")]
            on_ns = sum(slot["lit_ns"] * abs(planes[slot["plane"]] - slot["invert"])
                        for slot in slots if slot["led"] == "red")
            ratios.append(clip["ground"]["lux_far"] / on_ns)
            self.assertEqual(clip["light_gain"] > 2.7, "--boost" in options)
        np.testing.assert_allclose(ratios, ratios[0], rtol=0.02)

    def test_an_evened_and_boosted_clip_has_the_lux_of_the_model(self):
        # The mark lies short of the far edge, so evening dims it, and boost wins that light back.
        picture = np.zeros((400, 400, 3))
        picture[200:] = (255, 0, 0)
        module = Module()
        clip = self.pack_for(module, self.picture("half.png", picture), "--lumens", 20, "--boost",
                             "--even-brightness")
        _, _, area = module.patches()
        red = self.first_light()[..., 0]
        lux = 20 * clip["light_gain"] * np.median((red / red.size / area)[red > 0])
        told = (clip["ground"]["lux_near"], clip["ground"]["lux_far"])
        np.testing.assert_allclose(told, lux, rtol=0.03)

    def test_the_summary_and_inspect_give_the_figures(self):
        options = ("--part", "DLP2021", "-o", "out.bin", "--ground-width", 0.4, "--lumens", 10)
        packed = self.dlpc(self.marked(), *Module().options(), *options).stdout
        for summary in (packed, self.dlpc("inspect", "out.bin").stdout):
            self.assertIn("0.40 m wide and 0.30 m long, from 0.45 m", summary)
            self.assertRegex(summary, r"(?s)mm near.* mm far.*\d lux")
        self.assertEqual(self.inspect()["clips"][0]["ground"]["width_m"], 0.4)

    def test_what_cannot_land_is_refused(self):
        # The beam's half height is atan(330 / 588 / 2 / 1.1), or 14.3 degrees.
        self.pack_for(Module(tilt=75), self.square())
        faults = (("horizon", Module(tilt=76), ()),
                  ("horizon", Module(tilt=70, roll=90), ()),
                  ("horizon", Module(tilt=70, offset=100), ()),
                  ("corners", Module(), ("--corners", "0.1,0,0.9,0,1,1,0,1")),
                  ("smaller than one mirror", Module(height=50), ("--ground-width", 0.01)),
                  ("up to", Module(), ("--ground-width", 3)))
        for words, module, options in faults:
            command = ("square.png", "--part", "DLP2021", "-o", "no.bin", *module.options())
            message = self.dlpc(*command, *options, status=2).stderr
            self.assertIn(words, message)
            self.assertFalse((self.dir / "no.bin").exists())
        self.pack_for(Module(), "square.png", "--ground-width", re.search(r"to (\S+)", message)[1])

    def test_without_geometry_the_mount_flip_follows_the_clips_own(self):
        (self.dir / "module.ini").write_text("part = DLP2021\nmount-flip = h\n")
        for options, expected in (((), (0.8, 0.2)), (("--flip", "h"), (0.2, 0.2)),
                                  (("--flip", "v"), (0.8, 0.8)), (("--rotate", 90), (0.2, 0.2))):
            self.pack(self.marked(), "--preset", "module.ini", "--fit", "stretch", *options)
            centre = optics.centroid(self.mirrors()[0][..., 0], "DLP2021")
            np.testing.assert_allclose(centre, expected, atol=0.01)
