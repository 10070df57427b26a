"""The array's temperature and the light's power density, against the data sheets' limits."""
import json

from harness import ROOT, Case

POINT = {"DLP2010": ("--lumens", "150"), "DLP3310": ("--watts", "5.9"),
         "DLP2021": ("--lumens", "50")}


class Temperature(Case):
    def setUp(self):
        super().setUp()
        self.white = self.flat("white.png", "white", (1920, 1080))

    def judge(self, *options, image="out.bin"):
        done = self.dlpc("inspect", image, "--json", *options)
        return json.loads(done.stdout)["temperature"], done.stderr

    def test_over_40_c_is_not_known_to_be_safe_without_a_curve(self):
        for part, ceramic_c in (("DLP2010", 36.2), ("DLP3310", 24.8)):  # each gives 39.9 C
            with self.subTest(part):
                self.pack(self.white, part=part)
                found, warnings = self.judge(*POINT[part], "--ceramic-temp", ceramic_c)
                self.assertEqual((found["unproven"], warnings), (False, ""))
                warmer = (*POINT[part], "--ceramic-temp", ceramic_c + 0.2)
                found, warnings = self.judge(*warmer)
                self.assertEqual((found["unproven"], found["too_hot"]), (True, False))
                self.assertIn("over 40 C is not known to be safe", warnings)
                self.assertNotIn("within the limit",
                                 self.dlpc("inspect", "out.bin", *warmer).stdout)

    def test_a_derating_curve_settles_it(self):
        self.pack(self.white, "--balance", "50", "--derating", "50,70 100,40", part="DLP2010")
        found, warnings = self.judge(*POINT["DLP2010"], "--ceramic-temp", "65")
        self.assertEqual((found["array_c"], found["unproven"], warnings), (68.71, False, ""))

    def test_lower_limits(self):
        for part, safe_c in (("DLP2010", -3.6), ("DLP2021", -41.2)):  # just over 0 and -40 C
            with self.subTest(part):
                self.pack(self.white, part=part)
                self.assertFalse(self.judge(*POINT[part], "--ceramic-temp", safe_c)[0]["too_cold"])
                found, warnings = self.judge(*POINT[part], "--ceramic-temp", safe_c - 0.2)
                self.assertTrue(found["too_cold"])
                self.assertIn("below its lower limit", warnings)

    def test_power_density_on_the_dlp3310(self):
        self.pack(self.white, "--lit-cm2", "0.366", part="DLP3310")
        found, _ = self.judge("--watts", "5.9", "--ceramic-temp", "10")
        # The data sheet's example.
        self.assertEqual((found["w_per_cm2"], found["too_bright"]), (16.12, False))
        found, warnings = self.judge("--watts", "9.6", "--ceramic-temp", "10")
        self.assertTrue(found["too_bright"])
        self.assertIn("26.2 W/cm2 of light, over its limit of 26.1", warnings)

    def test_boosted_blue_breaks_the_limit_on_blue_light(self):
        self.pack(self.flat("blue.png", "blue", (160, 90)), "--boost", part="DLP3310")
        self.assertIn("of blue light, over its limit of 8.3",
                      self.judge("--watts", "5.9", "--ceramic-temp", "10")[1])

    def test_blue_is_a_share_of_the_spectrum_and_not_of_the_time(self):
        # Section 7.7 of the DLP3310's data sheet: 0.281 x 5.9 W / 0.366 cm2.
        point = ("--watts", "5.9", "--lit-cm2", "0.366", "--ceramic-temp", "10")
        for options, blue in (((), 4.53), (("--color-duty", "40,45,15"), 4.53), (("--mono",), 4.53),
                              (("--mono", "--blue-ratio", "1"), 16.12)):
            found = self.pack(self.white, *point, *options, part="DLP3310")["temperature"]
            self.assertEqual((found["w_per_cm2"], found["blue_w_per_cm2"], found["too_bright"]),
                             (16.12, blue, blue > 8.3), options)

    def test_boost_gives_blue_its_watts_for_longer(self):
        blue = self.flat("blue.png", "blue", (160, 90))
        options = ("--boost", "--color-duty", "40,45,15", "--watts", "2.4", "--ceramic-temp", "10")
        image = self.pack(blue, *options, part="DLP3310")
        watts = 2.4 * 0.281 * image["clips"][0]["light_gain"]
        self.assertAlmostEqual(watts, 2.4 * 0.281 / 0.15, delta=0.25)
        found = image["temperature"]
        self.assertAlmostEqual(found["blue_w_per_cm2"], watts / 0.3064, delta=0.05)
        self.assertAlmostEqual(found["w_per_cm2"], watts / 0.3064, delta=0.05)
        self.assertAlmostEqual(found["array_c"], 10 + 6 * (0.16 + 0.4 * watts), delta=0.05)
        done = self.dlpc(blue, "--part", "DLP3310", *options, "--strict", "-o", "no.bin", status=1)
        self.assertIn("of blue light, over its limit of 8.3", done.stderr)

    def test_a_palette_takes_only_the_blue_that_it_shows(self):
        point = ("--watts", "5.9", "--lit-cm2", "0.366", "--ceramic-temp", "10")
        for colour, blue in (("#ffb000", 0), ("#0000ff", 4.53)):
            image = self.pack(self.flat("a.png", colour, (160, 90)), "--palette", colour, *point,
                              part="DLP3310")
            self.assertAlmostEqual(image["temperature"]["blue_w_per_cm2"], blue, delta=0.03)

    def test_a_preset_and_an_image_without_a_blue_ratio_take_the_examples(self):
        lines = (ROOT / "presets/dlp3310.ini").read_text().splitlines(keepends=True)
        (self.dir / "p.ini").write_text("".join(x for x in lines if not x.startswith("blue-ratio")))
        self.dlpc(self.white, "--preset", "p.ini", "--part-name", "Mine", "--lit-cm2", "0.366",
                  "--color-duty", "40,45,15", "-o", "out.bin")
        self.assertNotIn(b"blue-ratio", (self.dir / "out.bin").read_bytes())
        found, _ = self.judge("--watts", "5.9", "--ceramic-temp", "10")
        self.assertEqual(found["blue_w_per_cm2"], 4.53)

    def test_heat_follows_the_slots(self):
        def light_c(*options):
            point = ("--lumens", "1000", "--ceramic-temp", "0")
            return self.pack(green, *point, *options)["temperature"]["array_c"] - 5 * 0.105

        # Green gives 71.5% of white's lumens (ITU-R BT.709) in 40% of its time.
        green = self.flat("green.png", (0, 255, 0))
        white_c = 1000 * 0.00293 * 5
        self.assertAlmostEqual(light_c(), white_c, delta=0.01)
        self.assertAlmostEqual(light_c("--palette", "#00ff00") / white_c, 0.715, delta=0.01)
        self.assertAlmostEqual(light_c("--boost") / white_c, 0.715 / 0.40, delta=0.04)

    def test_strict_sees_the_warnings(self):
        self.dlpc(self.white, "--part", "DLP2010", *POINT["DLP2010"], "--ceramic-temp", "65",
                  "--strict", "-o", "out.bin", status=1)
        self.assertFalse((self.dir / "out.bin").exists())

    def test_lumens_alone_need_a_mount(self):
        self.assertIn("--ceramic-temp",
                      self.dlpc(self.white, "--part", "DLP2021", "--lumens", "9", status=2).stderr)
        image = self.pack(self.white, "--lumens", "9", "--mount-height", "1", "--throw-ratio", "1")
        self.assertIsNone(image["temperature"])
        self.assertIsNone(self.inspect()["temperature"])

    def test_an_image_of_format_1_0_gets_its_parts_limits(self):
        image = ROOT / "tests/golden/1.0/stream.bin"
        found, _ = self.judge("--lumens", "1", "--ceramic-temp", "-50", image=image)
        self.assertTrue(found["too_cold"])

    def test_a_copy_of_a_released_preset_gets_them_too(self):
        lines = (ROOT / "presets/dlp2010.ini").read_text().splitlines(keepends=True)
        (self.dir / "p.ini").write_text(
            "".join(line for line in lines if not line.startswith(("any-duty-c", "lowest-c"))))
        done = self.dlpc(self.white, "--preset", "p.ini", "--lumens", "1", "--ceramic-temp", "55")
        self.assertIn("not known to be safe", done.stderr)
