"""Reading stock images and learning from them. The images come from stock_vendor.py."""
import random
import struct
import subprocess

import numpy as np
from PIL import Image

import stock_vendor as sv
from harness import PROGRAM
from stock_case import ODD, StockCase, calibration, pattern


def srgb(code):
    return np.where(code <= 0.04045, code / 12.92, ((code + 0.055) / 1.055) ** 2.4)


class Learn(StockCase):
    def check(self, gamma, odd_rows=("right", True), **choices):
        vendor, still, clip = calibration(**choices)
        other = calibration()[2][3:4]  # has the grid, but is neither input
        self.save(sv.build([other * 2, clip, other, still], tables_first=vendor.tables_first))
        lesson = self.learn()
        self.assertEqual((lesson["still"], lesson["clip"]), (3, 1))
        self.assertEqual((lesson["lit_bit"], lesson["flip"]), (vendor.lit, vendor.flip or "none"))
        self.assertEqual((lesson["odd_rows"], lesson["odd_rows_measured"]), odd_rows)
        self.assertEqual([p["led"] for p in lesson["planes"]], [("red", "green", "blue")[c] for c, _ in vendor.planes])
        for learned, (colour, weight) in zip(lesson["planes"], vendor.planes):
            step = min(vendor.weights[colour]) / sum(vendor.weights[colour])
            self.assertAlmostEqual(learned["weight"], weight, delta=step / 4)
        self.assertAlmostEqual(lesson["gamma"], gamma, delta=0.03)
        self.assertLess(lesson["rms_error"], 0.012)

    def test_binary_weights_without_dither(self):
        self.check(2.2)

    def test_uneven_weights_with_dither_inverted_and_flipped(self):
        self.check(2.4, **ODD)

    def test_a_tool_that_truncates_and_ignores_the_diamond_grid(self):
        self.check(1.0, ("left", False), seed=3, flip="h", dither="truncate", curve=1.0, stagger=0)

    def test_a_tool_with_bars_and_the_srgb_curve(self):
        self.check("srgb", ("left", True), weights=sv.UNEVEN, seed=4, lit=1, flip="hv", curve=srgb, scale=0.9, stagger=-0.5)

    def refused(self, clips, cause, **layout):
        self.save(sv.build(clips, **layout))
        message = self.dlpc("learn", "base.bin", status=1).stderr
        self.assertRegex(message, f"base.bin.*{cause}")
        self.assertFalse((self.dir / "module.ini").exists())

    def test_missing_or_disordered_inputs_are_refused(self):
        _, still, clip = calibration()
        self.refused([clip], "no readable clip is the calibration still")
        self.refused([still], "no readable clip is the calibration clip")
        self.refused([still, clip[:5]], "holds 5 of the 8")
        self.refused([still, clip[::-1]], "frame 0 is not the picture")
        self.refused([still, clip[:3] + [clip[3][::-1]] + clip[4:]], "frame 3 is not the picture")

    def test_another_layout_or_encoder_is_refused(self):
        _, still, clip = calibration()
        self.refused([still, clip + clip[7:]], "not in the known format: frame 8", share=True)
        wasteful = [sv.encode(sv.decode(clip[7][0]), modes=(0, 1, 2, 3))] + clip[7][1:]
        self.refused([still, clip[:7] + [wasteful]], "frame 7: encoding it again gives another byte")
        lines = sv.decode(still[0][5])
        lines[300, -1] = 0
        self.refused([[still[0][:5] + [sv.encode(lines)] + still[0][6:]], clip], "another byte")

    def test_planes_that_do_not_fit_are_refused(self):
        vendor, (still,), clip = calibration()
        heavy = sorted((i for i in range(20) if vendor.planes[i][0] == 0), key=lambda i: -vendor.planes[i][1])
        blank = sv.encode(np.ones((608, 704), np.uint8))
        for coded, cause in ((blank, "no primary lights plane"), (still[heavy[1]], "do not switch independently")):
            self.refused([[still[:heavy[0]] + [coded] + still[heavy[0] + 1:]], clip], cause)
        picture = pattern()[0]
        self.refused([[vendor.frame(picture.max(axis=2, keepdims=True).repeat(3, axis=2))], clip], "lit by both")
        contrasty = sv.Vendor(curve=lambda code: (1 - np.cos(np.pi * code ** 2)) / 2)
        self.refused([[contrasty.frame(picture)], clip], "no weights and tone curve fit")

    def test_an_open_image_is_refused(self):
        self.pack(self.flat("a.png", "red"))
        self.assertIn("not an image for the stock FPGA", self.dlpc("learn", "out.bin", status=1).stderr)
        self.dlpc("learn", "out.bin", "-o", "out.bin", status=2)


class Read(StockCase):
    def test_planes_need_no_preset_and_light_does(self):
        vendor, _ = self.module()
        dumped = self.dump("planes", image="base.bin")
        self.assertEqual(len(dumped), 20)
        for png, plane in zip(dumped, vendor.slice(pattern()[0])):
            with Image.open(png) as picture:
                self.assertTrue((np.asarray(picture, bool) == plane).all())
        self.assertIn("learn", self.dlpc("dump", "base.bin", "--mode", "preview", "-o", "x", status=2).stderr)

    def test_a_learned_preset_gives_upright_light_duty_and_a_report(self):
        vendor, base = self.module(ODD)
        preset = ("--preset", "module.ini")
        shown = self.mirrors(*preset, image="base.bin")[0]
        self.assertLess(np.abs(shown - vendor.light(base.frames(0)[0])).max(), 0.005)
        image = self.inspect("base.bin", *preset)
        self.assertEqual(image["clips"][0]["duty"], {"min": 0, "max": 100})
        slots = image["sequences"][0]["slots"]
        self.assertAlmostEqual(sum(s["lit_ns"] for s in slots if s["led"] == "green") / 4e7, 40 / 99, 4)
        self.assertEqual(len(self.dump("duty", *preset, image="base.bin")), 1)
        self.dlpc("report", "base.bin", *preset, "-o", "report.html")

    def test_missing_clips_are_marked_and_the_others_read(self):
        _, still, clip = calibration()
        flash = sv.build([still, still, clip[:2]], packed=True)
        (first, _, _), (second, _, _), (third, _, _) = sv.Flash(flash).clips
        flash[first:second] = b"\xff" * (second - first)
        self.save(flash[:third], "out.bin")
        self.assertEqual([(c["name"], c["state"]) for c in self.inspect()["clips"]],
                         [("0", "erased"), ("1", "present"), ("2", "absent")])
        self.assertRegex(self.dlpc("verify", "out.bin").stderr, "clip 0 .* is erased")
        self.assertEqual(len(self.dump("planes", "--clip", "1")), 20)
        self.assertIn("clip 2", self.dlpc("dump", "out.bin", "--mode", "planes", "--clip", "2", "-o", "x", status=1).stderr)
        self.save(flash[:-9], "out.bin")
        self.assertEqual(self.inspect()["clips"][2]["state"], "damaged")
        self.assertIn("clip 2 is damaged: frame 1", self.dlpc("verify", "out.bin", status=1).stderr)

    def test_no_pointer_length_or_count_is_trusted(self):
        good = sv.Flash(sv.build([calibration()[2][:2]], packed=True))
        address = good.clips[0][0]
        table = good.words(address, 1)[0]
        record = good.words(table, 1)[0]
        fields = [*range(0x83908, good.config + 4, 4), address, address + 4, table, table + 76, record]
        values = (0, 0xFFFFFFFF, 0xFFFFFFFC, 0x7FFFFFFF, len(good.data) - 3, len(good.data) - 4)
        chance = random.Random(1)
        for field in fields:
            for value in chance.sample(values, 3):
                flash = bytearray(good.data)
                struct.pack_into("<I", flash, field, value)
                (self.dir / "out.bin").write_bytes(flash)
                done = subprocess.run([PROGRAM, "verify", self.dir / "out.bin"], capture_output=True, check=False)
                self.assertIn(done.returncode, (1,) if field >= address else (0, 1), (field, value, done.stderr))

    def test_repeating_pointers_do_not_multiply_the_work(self):
        flash = sv.build([calibration()[2][:1]])
        parsed = sv.Flash(flash)
        struct.pack_into("<I2H", flash, parsed.list + 12, 0xA2000, 25, 14000)
        flash[0xA2000:0xA2000 + 56000] = struct.pack("<I", parsed.clips[0][0] + 4) * 14000
        self.save(flash, "out.bin")
        self.assertIn("more frames than a file of this size", self.dlpc("verify", "out.bin", status=1).stderr)
