"""What is told about an image: the JSON, the summary and the verdict."""
import json

from harness import Case


class Telling(Case):
    def setUp(self):
        super().setUp()
        self.still = self.flat("logo.png", "white")

    def test_the_json_has_the_promised_shape(self):
        packed = self.pack(self.still, "--set", 'note="é"\t\\')
        told = self.inspect()
        expected = {"target": "open", "format_version": "1.2", "part": "DLP2021", "profile": "stream",
                    "image_bytes": (self.dir / "out.bin").stat().st_size, "load_ns": 210000,
                    "fpga": None, "metadata": {"note": '"é"\t\\'}}
        self.assertLessEqual(expected.items(), told.items())
        (clip,) = told["clips"]
        self.assertLessEqual({"name": "logo", "frames": 1, "fps": 25, "sequence": 0}.items(), clip.items())
        self.assertIsInstance(clip["fps"], int)
        self.assertTrue(0 <= clip["duty"]["min"] <= clip["duty"]["max"] <= 100)
        self.assertLessEqual(clip.items(), packed["clips"][0].items())
        self.assertEqual(packed["sequences"], told["sequences"])

    def test_slots_tile_the_frame_when_ticks_are_no_whole_nanoseconds(self):
        told = self.pack(self.still, "--fps", "29.97", "--tick-hz", "76200000", "--balance", "20")
        self.assertEqual(told["clips"][0]["fps"], 29.97)
        (sequence,) = told["sequences"]
        now = 0
        for slot in sequence["slots"]:
            self.assertEqual(slot["start_ns"], now)
            self.assertLessEqual(slot["lit_ns"], slot["duration_ns"])
            self.assertIn(slot["led"], ("red", "green", "blue", None))
            now += slot["duration_ns"]
        self.assertEqual(now, sequence["frame_ns"])
        self.assertAlmostEqual(now, 1e9 / 29.97, delta=100)

    def test_mono_has_seven_planes_unless_told(self):
        for options, planes in (((), 7), (("--bits", "6"), 6)):
            slots = self.pack(self.still, "--mono", *options)["sequences"][0]["slots"]
            self.assertEqual({(slot["plane"], slot["led"]) for slot in slots if slot["lit_ns"]},
                             {(plane, "white") for plane in range(planes)})

    def test_the_cost_of_balance_is_the_light_that_is_lost(self):
        def lit_ns(told):
            return sum(slot["lit_ns"] for slot in told["sequences"][0]["slots"])

        balanced = self.pack(self.still, "--balance", "50")
        self.assertAlmostEqual(balanced["clips"][0]["balance_cost_percent"],
                               100 * (1 - lit_ns(balanced) / lit_ns(self.pack(self.still))), delta=0.1)

    def test_the_summary_answers_a_designers_questions(self):
        text = self.dlpc(self.still, "--part", "DLP2021", "--flash-size", "1MiB", "--balance", "30",
                         "--score", "--lumens", "50", "--ceramic-temp", "55").stdout
        size = (self.dir / "logo.bin").stat().st_size
        # 56.26 C is the data sheet's example.
        for words in ("logo.bin: 1 clip", f"{size:,} bytes", "% of the 1 MiB flash", "Bitstream    none",
                      "56.26 C", "limit of 105 C", "Landed duty", "of the brightness", "Close score"):
            self.assertIn(words, text)

    def test_an_array_that_would_be_too_hot_gets_a_warning(self):
        self.pack(self.still)
        done = self.dlpc("inspect", "out.bin", "--json", "--lumens", "50", "--ceramic-temp", "105")
        self.assertTrue(json.loads(done.stdout)["temperature"]["too_hot"])
        self.assertIn("over its limit", done.stderr)

    def test_names_cannot_steer_the_terminal(self):
        self.pack(self.flat("a\x1b[2J.png", "white"))
        self.assertEqual(self.inspect()["clips"][0]["name"], "a\x1b[2J")
        self.assertIn("Clip a?[2J", self.dlpc("inspect", "out.bin").stdout)

    def test_verify_gives_the_margin_or_the_fault(self):
        clip = self.pack(self.still)["clips"][0]
        self.assertRegex(self.dlpc("verify", "out.bin").stdout, r"margin: \d+\.\d+ us")
        self.assertGreaterEqual(json.loads(self.dlpc("verify", "out.bin", "--json").stdout)["margin_ns"], 0)
        data = bytearray((self.dir / "out.bin").read_bytes())
        data[clip["address"] + clip["bytes"] // 2] ^= 1
        (self.dir / "out.bin").write_bytes(data)
        done = self.dlpc("verify", "out.bin", status=1)
        self.assertIn("logo", done.stderr)
        self.assertEqual(done.stdout, "")
