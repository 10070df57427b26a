"""The lit size, and a place and a turn on the ground, against the pinhole model."""
import re

import numpy as np
from scipy.spatial.transform import Rotation

from pinhole import Module
from test_ground import MODULES, GroundCase


class Lit(GroundCase):
    def box_of(self, ground):
        return np.array([ground[key] for key in ("left_m", "near_m", "width_m", "length_m")])

    def sign(self, name="sign.png", rows=slice(60, 180), columns=slice(100, 300), colour=255):
        picture = np.zeros((300, 400, 3))
        picture[rows, columns] = colour
        return self.picture(name, picture)

    def test_it_is_the_part_of_the_frame_that_is_not_black(self):
        options = ((), ("--quality", 10), ("--balance", 40), ("--boost", "--dither", "diffusion"),
                   ("--mono",))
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
        (self.dir / "moving").mkdir()
        for index, columns in enumerate((slice(100, 140), slice(150, 160), slice(260, 300),
                                         slice(0, 0), slice(0, 0))):
            self.sign(f"moving/{index}.png", columns=columns,
                      colour=(0, 0, 60) if index == 2 else 255)
        ground = self.pack_for(Module(), "moving", "--ground-width", 0.4)["ground"]
        np.testing.assert_allclose((ground["lit"]["left_m"], ground["lit"]["width_m"]), (-0.1, 0.2),
                                   atol=0.003)

    def test_a_full_frame_is_all_lit_and_a_black_one_is_not(self):
        ground = self.pack_for(Module(roll=20), self.square())["ground"]
        np.testing.assert_array_equal(self.box_of(ground["lit"]), self.box_of(ground))
        self.assertIsNone(self.pack_for(Module(), self.flat("black.png", "black"))["ground"]["lit"])

    def test_a_damaged_clip_still_has_its_other_figures(self):
        clip, image = self.pack_for(Module(),
                                    self.sign()), bytearray((self.dir / "out.bin").read_bytes())
        image[clip["address"] + 20] ^= 0x55
        (self.dir / "out.bin").write_bytes(image)
        del clip["ground"]["lit"]
        self.assertEqual(self.inspect()["clips"][0]["ground"], clip["ground"])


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
                ground = self.pack_for(module, self.marked(), "--ground-width", 0.24, "--ground-at",
                                       "0.04,0.62",
                                       f"--ground-turn={turn}", "--even-brightness")["ground"]
                # Seen from above, clockwise is a negative turn about z.
                turned = Rotation.from_euler("z", -turn, degrees=True).as_matrix()[:2, :2]
                np.testing.assert_allclose(self.centre(module, 0),
                                           at + turned @ (-0.3 * 0.24, 0.3 * 0.18), atol=0.001)
                corners = at + np.array([(x, y) for x in (-0.12, 0.12)
                                         for y in (-0.09, 0.09)]) @ turned.T
                box = (*corners.min(0), *np.ptp(corners, axis=0))
                np.testing.assert_allclose(self.landed(module, channel=2)[:4], box, atol=0.005)
                for told, slack in ((ground, 0.0001), (ground["lit"], 0.004)):
                    np.testing.assert_allclose([told[key] for key in ("left_m", "near_m", "width_m",
                                                                      "length_m")],
                                               box, atol=slack)
                self.assertEqual((ground["picture_width_m"], ground["turn_deg"]), (0.24, turn))

    def test_a_turned_picture_is_evenly_lit(self):
        module = self.DOORS[1]
        ground = self.pack_for(module, self.square(), "--ground-at", "0,0.65", "--ground-turn", 45,
                               "--lumens", 20,
                               "--even-brightness")["ground"]
        x, y, area = module.patches()
        light = self.first_light()[..., 1]
        for offset in (-0.35, 0, 0.35):
            spot = np.hypot(x, y - 0.65 - offset * ground["length_m"]) < 0.02
            lux = 20 * light[spot].sum() / light.size / area[spot].sum()
            self.assertAlmostEqual(lux / ground["lux_far"], 1, delta=0.02)

    def test_without_a_width_it_is_as_large_as_fits_there(self):
        for module, turn in zip(self.DOORS, (0, 30, -100)):
            with self.subTest(module):
                clip = self.pack_for(module, self.marked(), "--ground-at=-0.05,0.7",
                                     f"--ground-turn={turn}")
                width = clip["ground"]["picture_width_m"]
                self.assertTrue(module.holds_at((-0.05, 0.7), turn, 0.999 * width,
                                                0.999 * 0.75 * width))
                self.assertFalse(module.holds_at((-0.05, 0.7), turn, 1.001 * width,
                                                 1.001 * 0.75 * width))
        ground = self.pack_for(Module(), self.marked(), "--ground-turn", 90)["ground"]
        self.assertAlmostEqual(ground["length_m"] / ground["width_m"], 4 / 3, delta=0.001)
        self.assertTrue(Module().holds(0.98 * ground["width_m"], 0.98 * ground["length_m"]))
        self.assertFalse(Module().holds(1.02 * ground["width_m"], 1.02 * ground["length_m"]))

    def test_each_piece_of_advice_works(self):
        module = self.DOORS[1]
        for asked, pieces in (({"at": "0.2,0.7", "width": 0.4, "turn": 20}, 2),
                              ({"at": "0,0.6", "width": 5}, 2),
                              ({"at": "3,-1", "turn": 70}, 1), ({"at": "-2,9", "width": 0.2}, 1),
                              ({"at": "0,-900", "width": 5}, 1), ({"turn": 45, "width": 5}, 1)):
            def options(keys):
                return [f"--ground-{key}={value}" for key, value in keys.items()]
            with self.subTest(asked):
                message = self.dlpc(self.marked(), "--part", "DLP2021", "-o", "no.bin",
                                    *module.options(),
                                    *options(asked), status=2).stderr
                self.assertFalse((self.dir / "no.bin").exists())
                advice = [{"width": width} for width in re.findall(r"up to (\S+) m", message)]
                place = r"give --ground-at (\S+,[-.\d]+)(?: with --ground-width ([.\d]+))?"
                for at, width in re.findall(place, message):
                    advice.append({"at": at, "width": width} if width else {"at": at})
                self.assertEqual(len(advice), pieces, message)
                for change in advice:
                    self.pack_for(module, "marked.png", *options(asked | change))

    def test_they_need_a_mount(self):
        for option, value in (("--ground-at", "0,0.5"), ("--ground-turn", 10)):
            message = self.dlpc(self.square(), "--part", "DLP2021", "-o", "no.bin", option, value,
                                status=2).stderr
            self.assertRegex(message, f"{option}.*mount-height")

    def test_an_update_keeps_them(self):
        before = self.pack_for(self.DOORS[0], self.marked(), "--ground-at", "0.04,0.62",
                               "--ground-turn", 30)
        self.dlpc("update", "out.bin", "--clip", "marked",
                  self.flat("new.png", "white", (400, 300)), "--keep-settings")
        after = self.inspect()["clips"][0]
        self.assertNotEqual(after["content_sha256"], before["content_sha256"])
        for key in ("left_m", "near_m", "picture_width_m", "turn_deg"):
            self.assertEqual(after["ground"][key], before["ground"][key])
