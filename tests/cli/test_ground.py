"""The mount: what is packed, its figures and the ground view, against the pinhole model."""
import json
import re

import numpy as np
from PIL import Image
from scipy import ndimage
from scipy.spatial.transform import Rotation

import optics
from harness import ROOT
from pinhole import Module
from stock_case import ODD, StockCase
from test_dump import linear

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
            planes = [np.asarray(Image.open(png))[200:260, 180:240].mean() for png in self.dump("planes")]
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


class Lit(GroundCase):
    def box_of(self, ground):
        return np.array([ground[key] for key in ("left_m", "near_m", "width_m", "length_m")])

    def sign(self, name="sign.png", rows=slice(60, 180), columns=slice(100, 300), colour=255):
        picture = np.zeros((300, 400, 3))
        picture[rows, columns] = colour
        return self.picture(name, picture)

    def test_it_is_the_part_of_the_frame_that_is_not_black(self):
        options = ((), ("--quality", 10), ("--balance", 40), ("--boost", "--dither", "diffusion"), ("--mono",))
        modules = (*MODULES, Module(part="DLP3310"))
        for module, more in zip(modules, (*options, ())):
            with self.subTest(module, options=more):
                ground = self.pack_for(module, self.sign(), *more)["ground"]
                left, near, width, length = self.box_of(ground)
                expected = (left + width / 4, near + 0.4 * length, width / 2, 0.4 * length)
                np.testing.assert_allclose(self.box_of(ground["lit"]), expected,
                                           atol=1.5 * max(ground["mirror_far_mm"]) / 1000)
                self.assertEqual(self.inspect()["clips"][0]["ground"], ground)

    def test_every_frame_counts_however_dim(self):
        for index, columns in enumerate((slice(100, 140), slice(150, 160), slice(260, 300), slice(0, 0), slice(0, 0))):
            self.sign(f"moving/{index}.png", columns=columns, colour=(0, 0, 60) if index == 2 else 255)
        ground = self.pack_for(Module(), "moving", "--ground-width", 0.4)["ground"]
        np.testing.assert_allclose((ground["lit"]["left_m"], ground["lit"]["width_m"]), (-0.1, 0.2), atol=0.003)

    def test_a_full_frame_is_all_lit_and_a_black_one_is_not(self):
        ground = self.pack_for(Module(roll=20), self.square())["ground"]
        np.testing.assert_array_equal(self.box_of(ground["lit"]), self.box_of(ground))
        self.assertIsNone(self.pack_for(Module(), self.flat("black.png", "black"))["ground"]["lit"])

    def test_a_damaged_clip_still_has_its_other_figures(self):
        clip, image = self.pack_for(Module(), self.sign()), bytearray((self.dir / "out.bin").read_bytes())
        image[clip["address"] + 20] ^= 0x55
        (self.dir / "out.bin").write_bytes(image)
        del clip["ground"]["lit"]
        self.assertEqual(self.inspect()["clips"][0]["ground"], clip["ground"])

    def setUp(self):
        super().setUp()
        (self.dir / "moving").mkdir()


class PlaceAndTurn(GroundCase):
    DOORS = (Module(throw=0.8), Module(throw=0.8, tilt=40, roll=20, flip="h"),
             Module(height=0.7, tilt=35, throw=0.8, roll=-75, offset=30, flip="v"))

    def centre(self, module, channel):
        x, y, area = module.patches()
        light = self.first_light()[..., channel] / area
        lit = area * (light > np.median(light[light > 0]) / 2)
        return np.array([(lit * x).sum(), (lit * y).sum()]) / lit.sum()

    def test_doors_with_different_mounts_light_the_same_spot(self):
        at = np.array([0.04, 0.62])
        for module, turn in zip(self.DOORS * 2, (30, 30, 30, 0, -90, 180)):
            with self.subTest(module, turn=turn):
                ground = self.pack_for(module, self.marked(), "--ground-width", 0.24, "--ground-at", "0.04,0.62",
                                       f"--ground-turn={turn}", "--even-brightness")["ground"]
                # Seen from above, clockwise is a negative turn about z.
                turned = Rotation.from_euler("z", -turn, degrees=True).as_matrix()[:2, :2]
                np.testing.assert_allclose(self.centre(module, 0), at + turned @ (-0.3 * 0.24, 0.3 * 0.18), atol=0.001)
                corners = at + np.array([(x, y) for x in (-0.12, 0.12) for y in (-0.09, 0.09)]) @ turned.T
                box = (*corners.min(0), *np.ptp(corners, axis=0))
                np.testing.assert_allclose(self.landed(module, channel=2)[:4], box, atol=0.005)
                for told, slack in ((ground, 0.0001), (ground["lit"], 0.004)):
                    np.testing.assert_allclose([told[key] for key in ("left_m", "near_m", "width_m", "length_m")],
                                               box, atol=slack)
                self.assertEqual((ground["picture_width_m"], ground["turn_deg"]), (0.24, turn))

    def test_a_turned_picture_is_evenly_lit(self):
        module = self.DOORS[1]
        ground = self.pack_for(module, self.square(), "--ground-at", "0,0.65", "--ground-turn", 45, "--lumens", 20,
                               "--even-brightness")["ground"]
        x, y, area = module.patches()
        light = self.first_light()[..., 1]
        for offset in (-0.35, 0, 0.35):
            spot = np.hypot(x, y - 0.65 - offset * ground["length_m"]) < 0.02
            self.assertAlmostEqual(20 * light[spot].sum() / light.size / area[spot].sum() / ground["lux_far"], 1,
                                   delta=0.02)

    def test_without_a_width_it_is_as_large_as_fits_there(self):
        for module, turn in zip(self.DOORS, (0, 30, -100)):
            with self.subTest(module):
                ground = self.pack_for(module, self.marked(), "--ground-at=-0.05,0.7", f"--ground-turn={turn}")["ground"]
                width = ground["picture_width_m"]
                self.assertTrue(module.holds_at((-0.05, 0.7), turn, 0.999 * width, 0.999 * 0.75 * width))
                self.assertFalse(module.holds_at((-0.05, 0.7), turn, 1.001 * width, 1.001 * 0.75 * width))
        ground = self.pack_for(Module(), self.marked(), "--ground-turn", 90)["ground"]
        self.assertAlmostEqual(ground["length_m"] / ground["width_m"], 4 / 3, delta=0.001)
        self.assertTrue(Module().holds(0.98 * ground["width_m"], 0.98 * ground["length_m"]))
        self.assertFalse(Module().holds(1.02 * ground["width_m"], 1.02 * ground["length_m"]))

    def test_each_piece_of_advice_works(self):
        module = self.DOORS[1]
        for asked, pieces in (({"at": "0.2,0.7", "width": 0.4, "turn": 20}, 2), ({"at": "0,0.6", "width": 5}, 2),
                              ({"at": "3,-1", "turn": 70}, 1), ({"at": "-2,9", "width": 0.2}, 1),
                              ({"at": "0,-900", "width": 5}, 1), ({"turn": 45, "width": 5}, 1)):
            def options(keys):
                return [f"--ground-{key}={value}" for key, value in keys.items()]
            with self.subTest(asked):
                message = self.dlpc(self.marked(), "--part", "DLP2021", "-o", "no.bin", *module.options(),
                                    *options(asked), status=2).stderr
                self.assertFalse((self.dir / "no.bin").exists())
                advice = [{"width": width} for width in re.findall(r"up to (\S+) m", message)]
                for at, width in re.findall(r"give --ground-at (\S+,[-.\d]+)(?: with --ground-width ([.\d]+))?", message):
                    advice.append({"at": at, "width": width} if width else {"at": at})
                self.assertEqual(len(advice), pieces, message)
                for change in advice:
                    self.pack_for(module, "marked.png", *options(asked | change))

    def test_they_need_a_mount(self):
        for option, value in (("--ground-at", "0,0.5"), ("--ground-turn", 10)):
            message = self.dlpc(self.square(), "--part", "DLP2021", "-o", "no.bin", option, value, status=2).stderr
            self.assertRegex(message, f"{option}.*mount-height")

    def test_an_update_keeps_them(self):
        before = self.pack_for(self.DOORS[0], self.marked(), "--ground-at", "0.04,0.62", "--ground-turn", 30)
        self.dlpc("update", "out.bin", "--clip", "marked", self.flat("new.png", "white", (400, 300)), "--keep-settings")
        after = self.inspect()["clips"][0]
        self.assertNotEqual(after["content_sha256"], before["content_sha256"])
        for key in ("left_m", "near_m", "picture_width_m", "turn_deg"):
            self.assertEqual(after["ground"][key], before["ground"][key])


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
                self.pack_for(Module(throw=0.8), self.flat("black.png", "black", (400, 225)), "--ground-width", width)
                ink = np.asarray(Image.open(self.dump("ground")[0]))[..., 0] > 0
                left, bottom = ink.sum(0).argmax(), ink.sum(1).argmax()
                for ticks, labels, gap in ((ink[bottom + 3], ink[bottom + 10:].any(0), 9),
                                           (ink[:bottom + 2, left - 2], ink[:bottom + 10, :left - 10].any(1), 2)):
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
        np.testing.assert_allclose(linear(zoomed[large]).mean() / linear(plain[box]).mean(), 0.94 ** 2, rtol=0.04)
        marks = [codes[at][len(codes[at]) // 5, codes[at].shape[1] // 8:codes[at].shape[1] // 4, 0]
                 for codes, at in ((plain, box), (zoomed, large))]
        self.assertGreater(marks[1].std(), 3 * marks[0].std())

    def signs(self, *keys):
        """One red square, plain and boosted, which the plain one leads to."""
        self.flat("red.png", "red", (400, 400))
        (self.dir / "signs.ini").write_text("\n".join((
            "[project]", "part = DLP2021", "mount-height = 0.95", "mount-tilt = 30", "throw-ratio = 1.2",
            "even-brightness = on", *keys, "[clip plain]", "source = red.png", "repeat = 2", "then = boosted",
            "[clip boosted]", "source = red.png", "boost = on", "ground-width = 0.3", "")))
        return json.loads(self.dlpc("build", "signs.ini", "-o", "out.bin", "--json").stdout)["clips"]

    def middle(self, png):
        """The mean light in the middle of the ground, and beside the picture."""
        light = linear(np.asarray(Image.open(png)))
        height, width, _ = light.shape
        return light[height * 5 // 10:height * 6 // 10, width // 2:width * 6 // 10].mean((0, 1)), light[5, -5]

    def test_ambient_light_adds_to_the_lux_of_the_model(self):
        module = Module(height=0.95, tilt=30, throw=1.2)
        x, y, area = module.patches()
        grounds = []
        for clip in self.signs("lumens = 20"):
            red = self.mirrors("--clip", clip["name"])[0][..., 0]
            spot = np.hypot(x, y - 0.55) < 0.05
            lux = 20 * clip["light_gain"] * red[spot].sum() / red.size / area[spot].sum()
            sign, ground = self.middle(self.dump("ground", "--clip", clip["name"], "--ambient", 50)[0])
            np.testing.assert_allclose(sign / ground, (1 + lux / 50, 1, 1), rtol=0.02)
            grounds.append(ground)
        np.testing.assert_array_equal(*grounds)

    def test_ambient_light_needs_lumens_and_the_ground(self):
        self.signs()
        for options, words in ((("--ambient", 50), "--lumens"), (("--ambient", "dusk"), "0 to"),
                               (("--ambient=-1",), "0 to"), (("--lumens", 20), "--ambient"),
                               (("--ambient", 50, "--lumens", 20, "--mode", "preview"), "--mode ground")):
            self.assertIn(words, self.dlpc("dump", "out.bin", "-o", "x.png", *options, status=2).stderr)
        self.dlpc("dump", "out.bin", "-o", "given.png", "--ambient", 50, "--lumens", 20)
        self.signs("lumens = 40")
        self.dlpc("dump", "out.bin", "-o", "recorded.png", "--ambient", 100)
        self.assertEqual((self.dir / "given.png").read_bytes(), (self.dir / "recorded.png").read_bytes())

    def test_a_jump_in_light_shows_at_a_join(self):
        plain, boosted = self.signs("lumens = 20")
        for mode, jump in (("ground", boosted["ground"]["lux_far"] / plain["ground"]["lux_far"]),
                           ("preview", boosted["light_gain"])):
            before, after = (linear(np.asarray(Image.open(png)))[..., 0] for png in self.dump(mode, "--follow")[1:3])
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
