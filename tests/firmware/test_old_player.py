"""The player of format 1.0 shows the same planes, at the same times, for today's images."""
import shutil

from harness import BUILD, PARTS, ROOT, SAMPLE, Case

EXCERPT = ("--start", "1.5", "--duration", "0.08")
GOLDEN = ROOT / "tests" / "golden"
TOO_NEW = 3  # DLPC_ROM_TOO_NEW in that player's rom.h


class OldPlayer(Case):
    def expect_the_same(self):
        expected = ["parked"]
        for index, clip in enumerate(self.inspect()["clips"]):
            played = self.dlpc("play", "out.bin", "--clip", clip["name"], "--plays", 1,
                               "--checksums")
            expected += ["clip " + clip["name"]] + ["awake"] * (index == 0)
            expected += played.stdout.splitlines()
        console = self.tool(BUILD / "player-1.0/checksums", "out.bin").stdout.splitlines()
        self.assertEqual(console, expected + ["parked", "done"])

    def test_every_part(self):
        for part in PARTS:
            with self.subTest(part):
                self.pack(SAMPLE, *EXCERPT, part=part)
                self.expect_the_same()

    def test_palette_and_boost_in_both_profiles(self):
        for profile in ("stream", "store"):
            for palette in ("rgb", "#ffb000", "#ffb000,#2060ff"):
                with self.subTest(profile=profile, palette=palette):
                    self.pack(ROOT / "samples/arrow.mp4", "--duration", "0.12", "--boost",
                              "--palette", palette, "--profile", profile, "--balance", "20")
                    self.expect_the_same()

    def test_a_calibrated_unit(self):
        for profile in ("stream", "store"):
            with self.subTest(profile):
                self.pack(SAMPLE, *EXCERPT, "--profile", profile)
                self.dlpc("update", "out.bin", "--calibrate", ROOT / "samples/unit-example.ini")
                self.expect_the_same()

    def test_the_sample_project_with_its_chain_of_clips(self):
        self.dlpc("build", ROOT / "samples/project.ini", "-o", "out.bin", "--duration", "0.12")
        self.expect_the_same()

    def golden_images(self, version):
        images = sorted(GOLDEN.glob(f"{version}/*.bin"))
        self.assertTrue(images)
        return images

    def test_the_golden_images_of_format_1(self):
        for image in self.golden_images("1.*"):
            with self.subTest(image):
                shutil.copy(image, self.dir / "out.bin")
                self.expect_the_same()

    def test_the_golden_images_of_format_2_are_refused(self):
        for image in self.golden_images("2.*"):
            with self.subTest(image):
                console = self.tool(BUILD / "player-1.0/checksums", image).stdout
                self.assertEqual(console, f"parked\nerror {TOO_NEW}\n")
