"""`update --calibrate`: one unit's white, and tracing that unit to its release."""
import json
import struct

import numpy as np

import content_hash
import second_calibrator as cie
import stock_vendor as sv
from harness import PARTS, ROOT, Case
from second_decoder import Flash

GOLDEN = ROOT / "tests" / "golden"
LEDS = ("red", "green", "blue")
FLUX, XY = (40, 110, 14), ((0.69, 0.31), (0.19, 0.72), (0.14, 0.04))
UNIT_FLUX, UNIT_XY = (43.5, 101, 15.2), ((0.695, 0.304), (0.205, 0.715), (0.143, 0.036))
OTHER_FLUX = (36, 115, 13.1)
SMALL = "columns = 64\nrows = 64\n"
CLIPS = {"plain": "source = noise.png",
         "amber": "source = amber.png\npalette = #FFB000\nboost = on\ngain-group = signs",
         "two": "source = two.png\npalette = #FFB000,#FFFFFF",
         "boosted": "source = dusk.png\nboost = on\ngain-group = signs\nbalance = 20",
         "mono": "source = noise.png\nmono = on"}


def keys(flux, xy=()):
    lines = [("led-flux", flux), *((f"{led}-xy", at) for led, at in zip(LEDS, xy))]
    return "".join(f"{key} = {', '.join(map(str, values))}\n" for key, values in lines)


def lit(told, clip=0):
    """Nanoseconds for each plane and LED, from the JSON."""
    sequence = told["sequences"][told["clips"][clip]["sequence"]]
    table = np.zeros((sequence["planes"], 3))
    for slot in sequence["slots"]:
        if slot["led"] in LEDS:
            table[slot["plane"], LEDS.index(slot["led"])] += slot["lit_ns"]
    return table


def longest_dark_ns(sequence):
    darks = [0]
    for led in LEDS:
        own = [slot for slot in sequence["slots"] if slot["led"] == led and slot["lit_ns"]]
        darks += [(b["start_ns"] - a["start_ns"] - a["lit_ns"]) % sequence["frame_ns"]
                  for a, b in zip(own, own[1:] + own[:1])]
    return max(darks)


class Units(Case):
    def data(self, name):
        return (self.dir / name).read_bytes()

    def write(self, name, data):
        (self.dir / name).write_bytes(data.encode() if isinstance(data, str) else data)
        return name

    def release(self, project=keys(FLUX, XY), clips=("plain",), part="DLP2021"):
        self.picture("noise.png", np.random.default_rng(1).integers(0, 256, (64, 64, 3)))
        self.flat("amber.png", "#FFB000", (64, 64))
        self.flat("dusk.png", "#C09020", (64, 64))
        self.picture("two.png", [[(255, 176, 0)] * 32 + [(255, 255, 255)] * 32] * 64)
        self.write("p.ini", f"[project]\npart = {part}\n{SMALL}{project}\n" +
                   "".join(f"[clip {name}]\n{CLIPS[name]}\n" for name in clips))
        self.dlpc("build", "p.ini", "-o", "release.bin", "--manifest", "release.json")
        return self.inspect("release.bin")

    def update(self, image, *options, out="unit.bin"):
        return json.loads(self.dlpc("update", image, "-o", out, "--json", *options).stdout)

    def calibrate(self, flux=UNIT_FLUX, xy=UNIT_XY, *options, image="release.bin", out="unit.bin"):
        return self.update(image, "--calibrate", self.write("unit.ini", keys(flux, xy)), *options,
                           out=out)

    def refused(self, text, status=1, image="release.bin"):
        done = self.dlpc("update", image, "--calibrate", self.write("bad.ini", text),
                         "-o", "bad.bin", status=status)
        self.assertFalse((self.dir / "bad.bin").exists())
        return done.stderr

    def verdict(self, image="unit.bin", manifest="release.json", status=0):
        return json.loads(self.dlpc("verify", image, "--manifest", manifest, "--strict", "--json",
                                    status=status).stdout)

    def assert_white(self, told, white, flux=UNIT_FLUX, xy=UNIT_XY, clip=0, within=0.001):
        found = cie.chromaticity(cie.light(lit(told, clip).sum(0), flux, xy))
        np.testing.assert_allclose(found, white, atol=within)


class Colour(Units):
    def test_white_and_weights_on_every_part(self):
        for part in PARTS:
            with self.subTest(part):
                release = self.release(part=part)
                unit = self.calibrate()
                self.assert_white(unit, cie.D65)
                before, after = lit(release), lit(unit)
                np.testing.assert_array_equal(after[:-1] == 2 * after[1:],
                                              before[:-1] == 2 * before[1:])
                lumens = [times.sum(0) @ UNIT_FLUX for times in (before, after)]
                self.assertAlmostEqual(unit["calibration"]["loss_percent"],
                                       100 * (1 - lumens[1] / lumens[0]), delta=0.1)
                self.assertGreater((after.sum(0) / before.sum(0)).max(), 0.9999)
                self.verdict()

    def test_each_kind_of_release_keeps_its_own_white(self):
        by_duty = cie.chromaticity(cie.light((40, 35, 25), FLUX, XY))
        usual = (13, 35, 5.3)
        for project, white, flux, xy, real_xy in (
                ("", cie.D65, usual, (), cie.SRGB),
                ("", cie.D65, (15, 36, 4), XY, XY),
                ("color-duty = 30, 45, 25", cie.D65, usual, (), cie.SRGB),
                (keys(usual), cie.D65, (12, 37, 5), (), cie.SRGB),
                (keys(FLUX, XY), cie.D65, UNIT_FLUX, (), XY),
                (keys(FLUX, XY) + "white-point = 0.33, 0.35", (0.33, 0.35), UNIT_FLUX, (), XY),
                (keys(FLUX, XY) + "color-duty = 40, 35, 25", by_duty, UNIT_FLUX, UNIT_XY, UNIT_XY)):
            with self.subTest(project=project, xy=xy):
                self.release(project)
                self.assert_white(self.calibrate(flux, xy), white, flux, real_xy)
                self.verdict()

    def test_a_least_plane_of_a_few_ticks(self):
        release = self.release(keys(FLUX, XY) + "tick-hz = 1000000\nbits = 10")
        self.assertLess(lit(release)[9, 0], 20000)
        for flux in (UNIT_FLUX, OTHER_FLUX, FLUX):
            unit = self.calibrate(flux, ())
            self.assert_white(unit, cie.D65, flux, XY, within=0.0015)
            for led in range(3):
                planes = lit(unit)[10 * led:10 * led + 10, led] / 1000
                self.assertLessEqual(abs(planes[:-1] - 2 * planes[1:]).max(), 1)
                self.assertTrue((planes > planes[::-1].cumsum()[::-1] - planes).all())

    def test_palette_and_boosted_clips_keep_their_colours_and_their_gains(self):
        release = self.release(clips=CLIPS)
        self.assertGreater(release["clips"][1]["light_gain"], 1.5)
        for xy, within in ((XY, 0.0005), (UNIT_XY, 0.005)):
            unit = self.calibrate(UNIT_FLUX, xy)
            gains = []
            for clip in (1, 2, 3):
                before, after = lit(release, clip), lit(unit, clip)
                # The first channel of a palette is its amber; all planes together are the rest.
                for planes in (slice(0, 1 if clip < 3 else None), slice(None)):
                    was = cie.light(before[planes].sum(0), FLUX, XY)
                    now = cie.light(after[planes].sum(0), UNIT_FLUX, xy)
                    np.testing.assert_allclose(cie.chromaticity(now), cie.chromaticity(was),
                                               atol=within)
                gains.append(after.sum(0)[:2] / before.sum(0)[:2])
            plain = lit(unit).sum(0)[:2] / lit(release).sum(0)[:2]
            np.testing.assert_allclose(gains, [plain] * 3, rtol=0.003)

    def test_only_lit_times_change_and_none_grows(self):
        release = self.release(keys(FLUX, XY) + "max-led-duty = 50, 50, 30", CLIPS, "DLP3310")
        unit = self.calibrate()
        old, new = Flash(self.data("release.bin")), Flash(self.data("unit.bin"))
        self.assertEqual([old.body(clip) for clip in old.clips],
                         [new.body(clip) for clip in new.clips])
        for before, after in zip(old.sequences, new.sequences, strict=True):
            for a, b in zip(before.slots, after.slots, strict=True):
                self.assertEqual(a._replace(lit_ticks=0), b._replace(lit_ticks=0))
                self.assertLessEqual(b.lit_ticks, a.lit_ticks)
        for key in ("address", "duty", "rest", "light_gain"):
            self.assertEqual(*([clip[key] for clip in told["clips"]] for told in (release, unit)))
        self.assertEqual([a["content_sha256"] == b["content_sha256"]
                          for a, b in zip(release["clips"], unit["clips"])], [False] * 4 + [True])
        self.assertTrue(unit["power_safe"])
        heat = [self.inspect(image, "--watts", 1, "--ceramic-temp", 30)["temperature"]["array_c"]
                for image in ("release.bin", "unit.bin")]
        self.assertLessEqual(heat[1], heat[0] + 0.01)

    def test_no_led_goes_dark_for_over_5_ms(self):
        release = self.release("fps = 2", part="DLP2010")
        self.assertGreater(longest_dark_ns(release["sequences"][0]), 4_900_000)
        unit = self.calibrate((9.7, 35.8, 5.55), ())
        self.assertLessEqual(longest_dark_ns(unit["sequences"][0]), 5_000_000)

    def test_previews_show_the_release(self):
        self.release(clips=CLIPS)
        self.calibrate()
        for clip in CLIPS:
            np.testing.assert_allclose(*(self.mirrors("--clip", clip, image=image)
                                         for image in ("release.bin", "unit.bin")), atol=0.003)

    def test_the_specification_gives_the_same_ticks(self):
        for project, part in (("", "DLP2021"), ("fps = 5", "DLP2010"), ("", "DLP3310"),
                              ("tick-hz = 1000000\nbits = 9", "DLP2021")):
            self.release(keys(FLUX, XY) + project, CLIPS, part)
            self.calibrate()
            old, new = Flash(self.data("release.bin")), Flash(self.data("unit.bin"))
            key, numbers = new.text(new.catalog.recipe).split("\n")[0].split("=")
            self.assertEqual((key, json.loads(f"[{numbers}]")),
                             ("calibration", [*UNIT_FLUX, *np.ravel(UNIT_XY)]))
            times = cie.times_for(cie.D65, UNIT_FLUX, UNIT_XY)
            for before, after, (white, ticks) in zip(old.sequences, new.sequences,
                                                     cie.release_ticks(new)[1], strict=True):
                self.assertEqual(ticks, [slot.lit_ticks for slot in before.slots])
                self.assertEqual(cie.calibrated(before, white, ticks, times, new.catalog.tick_hz),
                                 [slot.lit_ticks for slot in after.slots])


class Updates(Units):
    def test_calibrating_again_replaces_the_last(self):
        release = self.release(clips=CLIPS)
        self.calibrate(OTHER_FLUX, (), out="first.bin")
        alone, again = self.calibrate(out="alone.bin"), self.calibrate(image="first.bin")
        self.assertEqual(*(Flash(self.data(name)).catalog_bytes
                           for name in ("alone.bin", "unit.bin")))
        self.assertNotEqual(alone["content_sha256"], release["content_sha256"])
        self.assertEqual(self.calibrate(image="unit.bin")["changed_sectors"], [])
        nominal = self.calibrate(FLUX, (), image="unit.bin")
        self.assertEqual({release["content_sha256"]},
                         {told["release_sha256"] for told in (release, alone, again, nominal)})
        self.assertEqual(nominal["content_sha256"], release["content_sha256"])

    def test_later_updates_keep_the_calibration_and_follow_the_release(self):
        self.release(clips=CLIPS)
        self.calibrate()
        for change in (("--set", "serial=7"), ("--remove", "two"), ("--clip", "plain", "two.png"),
                       ("--clip", "late", "noise.png", "--fps", 30)):
            unit = self.update("unit.bin", *change)
            release = self.update("release.bin", *change, "--manifest", "release.json",
                                  out="release.bin")
            self.assertEqual(unit["release_sha256"], release["content_sha256"], change)
            self.assertEqual(unit["content_sha256"],
                             self.calibrate(out="direct.bin")["content_sha256"])
            self.verdict()
        self.assert_white(unit, cie.D65, clip=-1)
        both = self.calibrate(OTHER_FLUX, (), "--clip", "last", "noise.png", "--fps", 20)
        self.assert_white(both, cie.D65, OTHER_FLUX, XY, clip=-1)

    def test_released_images_are_releases(self):
        for image in sorted(GOLDEN.glob("1.[01]/*.bin")):
            with self.subTest(image):
                measured = b"led-flux" in image.read_bytes()
                flux, xy = (UNIT_FLUX, XY) if measured else ((13, 35, 5.3), cie.SRGB)
                self.update(image, "--set", "a=b", "--manifest", "release.json", out="release.bin")
                unit = self.calibrate(flux, (), image=image)
                self.assertEqual(unit["format_version"], "1.2")
                self.assertEqual(unit["release_sha256"],
                                 content_hash.of_open(image.read_bytes())[0])
                self.assertEqual(unit["content_sha256"],
                                 content_hash.of_open(self.data("unit.bin"))[0])
                self.assertEqual(cie.release_ticks(Flash(self.data("unit.bin")))[0],
                                 int(image.parent.name[-1]))
                white = cie.times_for(cie.D65, FLUX, XY) if measured else np.array([34, 40, 26])
                white = white * lit(unit).sum(0) / lit(self.inspect(image)).sum(0)
                np.testing.assert_allclose(cie.chromaticity(cie.light(white, flux, xy)), cie.D65,
                                           atol=0.001)
                self.update("unit.bin", "--set", "a=b")
                self.verdict()

    def test_the_release_limits_the_loss(self):
        weak = (24, 110, 14)
        times = cie.times_for(cie.D65, FLUX, XY)
        loss = 100 * (1 - 24 / 40 * (times @ FLUX) / (times @ weak))
        self.release()
        self.assertRegex(self.refused(keys(weak)), f"bad.ini: the red LED .* {loss:.1f}% .* 25%")
        self.release(keys(FLUX, XY) + "max-calibration-loss = 40")
        self.assertIn(f"costs {loss:.1f}% of the light", self.dlpc(
            "update", "release.bin", "--calibrate", "bad.ini", "-o", "unit.bin").stdout)
        self.release(keys(FLUX, XY) + "max-calibration-loss = 2")
        self.assertIn("is 2%", self.refused(keys(UNIT_FLUX)))
        self.release(keys(FLUX, XY) + "max-calibration-loss = 0")
        self.assertEqual(self.calibrate()["calibration"]["max_loss_percent"], 25)

    def test_a_chromaticity_that_no_light_has_is_refused(self):
        self.release()
        self.assertRegex(self.refused(keys(FLUX, ((0.695, 0.35), *XY[1:]))),
                         r"bad.ini:\d: red-xy: .*0.35.* add up to more than 1; check")
        self.calibrate(FLUX, ((0.695, 0.307), *XY[1:]))  # a meter's error at the spectrum's edge

    def test_slips_that_cost_little_light_are_refused(self):
        self.release()
        self.assertRegex(self.refused(keys((40, 110, 70))), "bad.ini: the blue LED .* 5.0 times")
        self.calibrate((40, 110, 42), ())
        for order, led in (((1, 0, 2), "red"), ((0, 2, 1), "green")):
            swapped = keys(*([values[i] for i in order] for values in (FLUX, XY)))
            self.assertRegex(self.refused(swapped), f"bad.ini: {led}-xy .* order")
        self.release("")  # which says nothing of how strong its LEDs are
        self.assertLess(self.calibrate((15, 36, 15), XY)["calibration"]["lit_percent"][2], 25)

    def test_the_file_is_read_like_a_preset(self):
        self.release()
        expected = self.calibrate()["content_sha256"]
        text = "; unit 7\n[leds]\n" + keys(UNIT_FLUX, UNIT_XY).replace("led-flux", "LED_Flux")
        for encoding in ("utf-8-sig", "utf-16"):
            self.write("saved.ini", text.replace("\n", "\r\n").encode(encoding))
            self.assertEqual(self.update("release.bin", "--calibrate", "saved.ini")
                             ["content_sha256"], expected)
        good = keys(FLUX)
        for text, words in (("", "no led-flux"), ("led-flux = none", "no led-flux"),
                            ("led-flux =", ":1: led-flux"), ("led-flux = 1, 2", ":1: led-flux"),
                            ("led-flux = 40, 0, 14", ":1: led-flux"), (good * 2, ":2: .*repeated"),
                            (good + "white-point = D50", ":2: 'white-point' is no part"),
                            (good + "max-calibration-loss = 90", ":2: .* is no part"),
                            (keys(FLUX, XY[:2]), "blue-xy is missing"),
                            (keys(FLUX, [XY[0]] * 3), "triangle"),
                            (keys(FLUX, (*XY[:2], (0.4, 0.4))), "cannot mix")):
            self.assertRegex(self.refused(text), "bad.ini.*" + words)
        for output in ("-o", "--manifest", "--layout"):
            self.dlpc("update", "release.bin", "--calibrate", "unit.ini", output, "unit.ini",
                      status=2)
        self.assertEqual(self.data("unit.ini").decode(), keys(UNIT_FLUX, UNIT_XY))

    def test_stock_and_mono_images_are_refused_by_name(self):
        dark = [sv.encode(np.zeros((sv.COLUMNS, sv.LINE), np.uint8))] * 20
        stock = self.write("stock.bin", sv.build([[dark]]))
        self.assertIn("does not apply to the stock target", self.refused(keys(FLUX), 2, stock))
        self.release(clips=["mono"])
        self.assertIn("mono", self.refused(keys(FLUX), status=2))


class Traced(Units):
    def kinds(self, told):
        return [item["kind"] for item in told["differences"]]

    def test_a_unit_holds_its_release_and_its_own_record_names_its_calibration(self):
        release = self.release(clips=CLIPS)
        unit = self.calibrate(UNIT_FLUX, UNIT_XY, "--manifest", "unit.json")
        self.calibrate(OTHER_FLUX, (), out="other.bin")
        self.assertIsNone(release["calibration"])
        self.assertEqual(unit["calibration"]["green_xy"], list(UNIT_XY[1]))
        record = json.loads(self.data("unit.json"))
        for told in (record, self.inspect("unit.bin"), self.verdict(),
                     self.verdict(manifest="unit.json")):
            for key in ("content_sha256", "release_sha256", "calibration"):
                self.assertEqual(told[key], unit[key])
        self.assertEqual([(item["role"], item["path"]) for item in record["inputs"]],
                         [("calibration", "unit.ini")])
        self.assertIn(release["content_sha256"], self.dlpc("inspect", "unit.bin").stdout)
        for image in ("release.bin", "other.bin"):
            self.assertEqual(self.kinds(self.verdict(image, "unit.json", 1)["manifest"]),
                             ["calibration"])
            diff = json.loads(self.dlpc("diff", image, "unit.bin", "--json", status=1).stdout)
            self.assertEqual((self.kinds(diff), diff["same_content"]), (["calibration"], False))
            self.assertEqual(diff["a"]["release_sha256"], diff["b"]["release_sha256"])
        self.update("unit.bin", "--clip", "two", "amber.png")
        wrong = self.verdict(status=1)["manifest"]["differences"]
        self.assertEqual([(item["kind"], item["clip"]) for item in wrong],
                         [("clip_changed", "two")])

    def test_edits_with_valid_checksums_fail(self):
        def add(offset_of):
            def edit(catalog, flash):
                at = offset_of(flash)
                struct.pack_into("<I", catalog, at, struct.unpack_from("<I", catalog, at)[0] - 1)
            return edit

        def replace(old, new):
            return lambda catalog, _: catalog.__setitem__(slice(None), catalog.replace(old, new))

        self.release()
        good = self.calibrate()
        for name, edit, words in (
                ("a lit time", add(lambda flash: flash.sequences[0].slots_at + 4), "not what"),
                ("the release's", add(lambda flash: len(flash.catalog_bytes) - 4), "not "),
                ("the measurement", replace(b"=43.5,", b"=44.5,"), "not what"),
                ("beyond the limit", replace(b"=43.5,", b"=13.5,"), "so weak"),
                ("no numbers", replace(b"=43.5,", b"=-3.5,"), "calibration is damaged")):
            with self.subTest(name):
                self.write("edited.bin", cie.edited(self.data("unit.bin"), edit))
                told = self.verdict("edited.bin", status=1)
                self.assertIn(words, told["error"])
                self.assertNotEqual(told["release_sha256"], good["release_sha256"])
        self.write("edited.bin", cie.edited(self.data("unit.bin"), replace(b"=43.5,", b"=44.5,")))
        self.dlpc("verify", "edited.bin", status=1)
        self.dlpc("update", "edited.bin", "--set", "serial=7", status=1)
        self.assertIn("DAMAGED", self.dlpc("inspect", "edited.bin").stdout)
        self.assertEqual(self.calibrate(image="edited.bin")["content_sha256"],
                         good["content_sha256"])

    def test_the_white_and_the_limit_must_be_the_manifests(self):
        for key in ("white-point = D50", "max-calibration-loss = 60"):
            other = self.release(key)
            self.calibrate((13, 35, 5.3), ())
            self.assertEqual(self.release("")["content_sha256"], other["content_sha256"])
            self.assertIn(key.split()[0], self.verdict(status=1)["error"])


class StoredLimit(Units):
    """The curve falls by 0.6 C for each point of landed duty over 50."""

    def stored(self, image="release.bin"):
        return struct.unpack_from("<H", Flash(self.data(image)).catalog_bytes, 6)[0]

    def test_it_is_the_limit_at_the_worst_duty(self):
        for project, limit_c in (("", 70), ("derating = 50,90 100,80", 70),
                                 ("derating = 50,70 100,-5", 1),
                                 ("derating = 50,70 100,40\nbalance = 26", 55)):  # of 55.6
            self.release(project, ["amber"], "DLP2010")
            self.assertEqual(self.stored(), limit_c, project)
        self.update("release.bin", "--clip", "late", "two.png", "--balance", 0)
        self.assertEqual(self.stored("unit.bin"), 40)
        self.update("unit.bin", "--remove", "late")
        self.assertEqual(self.stored("unit.bin"), 55)

    def test_a_released_image_keeps_its_limit_until_its_clips_change(self):
        self.release(keys(FLUX, XY) + "derating = 50,70 100,40", ["amber"], "DLP2010")
        self.write("old.bin", cie.edited(
            self.data("release.bin"), lambda catalog, _: struct.pack_into("<H", catalog, 6, 70)))
        unit = self.calibrate(UNIT_FLUX, (), "--set", "serial=7", image="old.bin")
        self.assertEqual(unit["release_sha256"], content_hash.of_open(self.data("old.bin"))[0])
        self.assertRegex(self.dlpc("verify", "unit.bin", "--strict", status=1).stderr,
                         "above 70 C, .* 40 C")
        self.update("unit.bin", "--clip", "late", "two.png")
        self.assertEqual(self.stored("unit.bin"), 40)
        self.dlpc("verify", "unit.bin", "--strict")
