"""--palette and --boost. Light is worked out here from the stored planes and slots."""
import json

import numpy as np
from numpy.testing import assert_allclose
from PIL import Image

import stock_case
from harness import ROOT, Case

LEDS = ("red", "green", "blue")
SHARES = np.array([0.34, 0.40, 0.26])  # the presets' colour duty
AMBER, RED, AZURE, WHITE = (255, 191, 0), (255, 0, 0), (0, 96, 255), (255, 255, 255)
ARROW = (ROOT / "samples/arrow.mp4", "--start", "0.4", "--duration", "0.2")


def linear(codes):
    return (np.asarray(codes) / 255) ** 2.2


def name_of(*colours):
    return ",".join("#%02X%02X%02X" % colour for colour in colours)


def lit_ns(sequence):
    return np.array([sum(slot["lit_ns"] for slot in sequence["slots"] if slot["led"] == led)
                     for led in LEDS])


class PaletteCase(Case):
    def stripes(self, *colours, name="art.png"):
        """Side by side. The top half of each is flat, and the lower half fades to black."""
        fade = np.minimum(np.linspace(2, 0, 330), 1)[:, None, None]
        row = np.array(colours)[np.arange(588) * len(colours) // 588]
        return self.picture(name, np.round(fade * row))

    def slots_and_planes(self):
        slots = self.inspect()["sequences"][0]["slots"]
        planes = [np.asarray(Image.open(png)) > 0 for png in self.dump("planes")]
        return [(slot, np.full_like(planes[0], slot["invert"]) if slot["plane"] is None
                 else planes[slot["plane"]] != slot["invert"]) for slot in slots]

    def emitted_ns(self):
        """For each mirror and LED, the time in a frame for which light leaves the lens."""
        shown = self.slots_and_planes()
        return np.stack([sum((slot["lit_ns"] * on for slot, on in shown if slot["led"] == led),
                             np.zeros(shown[0][1].shape)) for led in LEDS], axis=-1)

    @staticmethod
    def flats(light, count=1):
        """The mean in the flat half of each of `count` stripes."""
        return np.array([stripe[20:200, 15:-15].mean(axis=(0, 1))
                         for stripe in np.array_split(light, count, axis=1)])

    def warnings(self, source, *options):
        return self.dlpc(source, "--part", "DLP2021", "-o", "out.bin", *options).stderr


class Boost(PaletteCase):
    def test_amber_and_red_gain_light_and_keep_their_colour(self):
        for colour, least in ((AMBER, 1.7), (RED, 2.7)):
            art = self.stripes(colour)
            white_ns = lit_ns(self.pack(art)["sequences"][0])
            for palette in ("rgb", "auto", name_of(colour)):
                with self.subTest(colour=colour, palette=palette):
                    gain = self.pack(art, "--boost", "--palette", palette)["clips"][0]["light_gain"]
                    self.assertGreater(gain, least)
                    self.assertLess(gain, 1.03 / (SHARES @ linear(colour)))
                    assert_allclose(self.flats(self.emitted_ns())[0] / white_ns,
                                    gain * linear(colour), atol=0.01)
                    self.assertEqual(self.inspect()["clips"][0]["light_gain"], gain)

    def test_a_lower_brightness_is_not_undone(self):
        art = self.stripes(AMBER)
        for palette in ("rgb", "auto", name_of(AMBER)):
            with self.subTest(palette):
                light = {}
                for brightness in (100, 50):
                    self.pack(art, "--boost", "--palette", palette, "--brightness", brightness)
                    light[brightness] = self.flats(self.emitted_ns())[0]
                assert_allclose(light[50], light[100] / 2, atol=0.01 * light[100].max())

    def test_white_has_nothing_to_gain(self):
        art = self.stripes(WHITE, AMBER)
        plain, boosted = self.pack(art), self.pack(art, "--boost")
        self.assertEqual(boosted["clips"][0]["light_gain"], 1)
        self.assertEqual(boosted["content_sha256"], plain["content_sha256"])

    def test_a_colour_in_one_late_frame_is_kept(self):
        for frame in range(6):
            pixels = np.full((330, 588, 3), RED)
            pixels[150:170, 280:300] = AZURE if frame == 5 else (255 - frame, 0, 0)
            self.picture(f"f{frame}.png", pixels)
        for palette in ("rgb", "auto"):
            with self.subTest(palette):
                self.pack("f%d.png", "--boost", "--palette", palette)
                patch = self.mirrors("--frames", "5:5")[0][222:232, 202:208]
                assert_allclose(patch.mean(axis=(0, 1)), linear(AZURE), atol=0.03)

    def test_the_preset_caps_each_led(self):
        (self.dir / "capped.ini").write_text("part = DLP2021\nmax-led-duty = 50, 100, 100\n")
        image = self.pack(self.stripes(AMBER), "--boost", "--preset", "capped.ini")
        duty = lit_ns(image["sequences"][0]) / image["sequences"][0]["frame_ns"]
        self.assertTrue(0.495 < duty[0] <= 0.5, duty)
        assert_allclose(duty / duty[0], SHARES * linear(AMBER) / SHARES[0], atol=0.005)
        self.assertAlmostEqual(image["clips"][0]["light_gain"], 0.5 / 0.34, delta=0.06)

    def test_each_clip_of_a_project_has_its_own_gain(self):
        self.stripes(RED, name="stop.png")
        (self.dir / "p.ini").write_text("[project]\npart = DLP2021\n"
                                        "[clip bright]\nsource = stop.png\nboost = on\n"
                                        "[clip plain]\nsource = stop.png\n")
        clips = json.loads(self.dlpc("build", "p.ini", "-o", "out.bin", "--json").stdout)["clips"]
        self.assertEqual([clip["light_gain"] > 2.7 for clip in clips], [True, False])
        for name in ("bright", "plain"):
            assert_allclose(self.flats(self.mirrors("--clip", name)[0])[0], (1, 0, 0), atol=0.002)


class Palette(PaletteCase):
    def test_named_colours_show_as_in_rgb(self):
        white_ns = lit_ns(self.pack(self.flat("white.png", WHITE))["sequences"][0])
        for colours in ((AMBER,), (AMBER, WHITE), (RED, AMBER, AZURE)):
            with self.subTest(colours):
                art = self.stripes(*colours)
                self.assertEqual(self.warnings(art, "--palette", name_of(*colours)), "")
                clip = self.inspect()["clips"][0]
                self.assertEqual(clip["palette"], name_of(*colours).split(","))
                self.assertTrue(0.93 < clip["light_gain"] <= 1)
                emitted = self.emitted_ns() / white_ns / clip["light_gain"]
                assert_allclose(self.flats(emitted, len(colours)), linear(colours), atol=0.01)
                assert_allclose(self.mirrors()[0], emitted, atol=0.003)

    def test_a_one_colour_clip_is_much_smaller(self):
        for source in ((self.stripes(AMBER),), ARROW):
            with self.subTest(source[0]):
                plain = self.pack(*source)["clips"][0]
                small = self.pack(*source, "--palette", plain["suggestions"]["palette"]["value"])
                self.assertGreater(plain["bytes"] / small["clips"][0]["bytes"], 1.7)
                self.assertEqual(small["sequences"][0]["planes"], 7)

    def test_auto_finds_the_colours_and_keeps_the_close_score(self):
        for colours in ((AMBER,), (AMBER, AZURE)):
            with self.subTest(colours):
                art = self.stripes(*colours)
                plain = self.pack(art, "--score")["clips"][0]
                found = self.pack(art, "--score", "--palette", "auto")["clips"][0]
                codes = sorted(tuple(bytes.fromhex(colour[1:])) for colour in found["palette"])
                assert_allclose(codes, sorted(colours), atol=3)
                self.assertGreater(found["close_score_db"], plain["close_score_db"] - 0.5)
                self.assertLess(found["bytes"], plain["bytes"])

    def test_auto_keeps_rgb_for_what_a_palette_would_spoil(self):
        # The second is too close to amber for any area to look wrong, so only the score can tell.
        for colours in ((RED, (0, 255, 0), AZURE), (AMBER, (255, 183, 0))):
            with self.subTest(colours):
                art = self.stripes(*colours)
                plain = self.pack(art, "--score", "--quality", "100")["clips"][0]
                found = self.pack(art, "--score", "--quality", "100",
                                  "--palette", "auto")["clips"][0]
                self.assertNotEqual(len(found["palette"] or ()), 1)
                self.assertGreater(found["close_score_db"], plain["close_score_db"] - 0.5)

    def test_auto_keeps_grey_neutral(self):
        # The best fit to all three alike makes the grey lilac, by 6 codes.
        art = self.stripes((250, 100, 85), (88, 200, 215), (200, 200, 200))
        clip = self.pack(art, "--palette", "auto", "--quality", 5)["clips"][0]
        self.assertEqual(len(clip["palette"]), 2)
        # Only at a low quality is that palette close enough, but a high one shows its tint.
        self.pack(art, "--palette", ",".join(clip["palette"]), "--quality", 100)
        codes = 255 * self.flats(self.mirrors()[0], 3)[2] ** (1 / 2.2)
        self.assertLess(np.ptp(codes), 1.5, codes)

    def test_a_low_minimum_score_does_not_let_auto_shift_hues(self):
        art = self.stripes((250, 100, 85), (88, 200, 215), (200, 200, 200))
        clip = self.pack(art, "--palette", "auto", "--min-close-score", 30)["clips"][0]
        self.assertIsNone(clip["palette"])

    def test_a_colour_outside_goes_to_the_nearest_with_a_warning(self):
        art = self.stripes(AMBER, AZURE, (0, 0, 255))
        self.assertRegex(self.warnings(art, "--palette", name_of(AMBER, AZURE)),
                         r"art.png: .*#0000[0-9A-F]{2}.*outside the palette")
        outside = self.flats(self.mirrors()[0], 3)[2]
        assert_allclose(outside / outside[2], linear(AZURE), atol=0.01)
        self.assertGreater(outside[2], 0.6)
        self.dlpc(art, "--part", "DLP2021", "--palette", name_of(AMBER), "--strict", "-o", "no.bin",
                  status=1)
        self.assertFalse((self.dir / "no.bin").exists())

    def test_a_dark_result_is_blamed_on_its_real_cause(self):
        for colour, cause, innocent in ((AMBER, "its palette has nothing", "black logo"),
                                        ((0, 0, 0), "black logo", "palette")):
            with self.subTest(cause):
                done = self.dlpc(self.stripes(colour), "--part", "DLP2021", "--palette", "#0000FF",
                                 "-o", "out.bin")
                self.assertIn(cause, done.stderr)
                self.assertNotIn(innocent, done.stderr)
                self.assertNotIn("--boost", done.stdout)

    def test_a_palette_that_gives_no_light_is_refused(self):
        done = self.dlpc(self.stripes(AMBER), "--part", "DLP2021", "--palette", "#080808",
                         "--black-level", "20", status=2)
        self.assertIn("gives no light", done.stderr)

    def test_measured_leds_show_the_same_colours_as_in_rgb(self):
        leds = ("--red-xy", "0.69,0.30", "--green-xy", "0.20,0.72", "--blue-xy", "0.14,0.04")
        art = self.stripes(AMBER)
        self.pack(art, *leds)
        plain = self.flats(self.mirrors()[0])
        self.pack(art, *leds, "--palette", name_of(AMBER), "--boost")
        assert_allclose(self.flats(self.mirrors()[0]), plain, atol=0.005)


class Together(PaletteCase):
    def test_landed_duty_balance_and_rest_follow_the_slots(self):
        art = self.stripes(AMBER, AZURE)
        for balance in (0, 30):
            with self.subTest(balance=balance):
                image = self.pack(art, "--palette", "auto", "--boost", "--balance", balance)
                on_ns = sum(slot["duration_ns"] * on for slot, on in self.slots_and_planes())
                duty, clip = 100 * on_ns / image["sequences"][0]["frame_ns"], image["clips"][0]
                assert_allclose((clip["duty"]["min"], clip["duty"]["max"]),
                                (duty.min(), duty.max()), atol=0.02)
                self.assertTrue(balance <= duty.min() and duty.max() <= 100 - balance)
                rested = clip["rest"]["duty"]
                self.assertTrue(39 <= rested["min"] <= rested["max"] <= 61)

    def test_pixel_shift_in_the_store_profile(self):
        self.pack(self.flat("a.png", AMBER, (160, 90)), "--palette", "auto", "--boost",
                  part="DLP3310")
        self.dlpc("verify", "out.bin")
        assert_allclose(self.flats(self.mirrors()[0])[0], linear(AMBER), atol=0.005)

    def test_the_preview_is_the_sources_colour(self):
        self.pack(self.stripes(AMBER), "--palette", "auto", "--boost")
        preview = Image.open(self.dump("preview")[0]).convert("RGB")
        assert_allclose(preview.getpixel((290, 80)), AMBER, atol=2)

    def test_the_summary_suggests_only_what_gains_a_quarter(self):
        def summary(art, *options):
            return self.dlpc(art, "--part", "DLP2021", "-o", "out.bin", *options).stdout

        amber = self.stripes(AMBER)
        self.assertIn("--boost, for about 1.8 times the light", summary(amber))
        self.assertRegex(summary(amber), "--palette '#FFB[EF]00'")
        self.assertNotIn("Try", summary(amber, "--boost", "--palette", "auto"))
        # Pale yellow leaves 13% of the frame unused, and pure yellow 26%.
        self.assertNotIn("--boost", summary(self.stripes((255, 255, 186))))
        self.assertIn("--boost", summary(self.stripes((255, 255, 0))))
        self.assertNotIn("Try", summary(self.stripes(RED, (0, 255, 0), (0, 0, 255))))


class Stock(stock_case.StockCase):
    def test_the_stock_target_refuses_both(self):
        self.module()
        for option in (("--boost",), ("--palette", "auto")):
            done = self.dlpc(self.flat("a.png", AMBER), "--preset", "module.ini",
                             "--target", "stock", "--base", "base.bin", *option, status=2)
            self.assertIn(option[0], done.stderr)
