"""The bare-metal example under QEMU, against the simulation on the host."""
from harness import BUILD, PARTS, ROOT, SAMPLE, Case

EXCERPT = ("--start", "1.5", "--duration", "0.12")


class Firmware(Case):
    build = "firmware"

    def console(self):
        return self.tool(ROOT / "samples/firmware/run", BUILD / self.build / "checksums.elf", "out.bin",
                         timeout=300).stdout.splitlines()

    def expect_the_hosts_checksums(self, image):
        expected = ["parked"]
        for index, clip in enumerate(image["clips"]):
            frames = self.dlpc("play", "out.bin", "--clip", clip["name"], "--checksums").stdout
            self.assertEqual(len(frames.splitlines()), clip["frames"])
            expected += ["clip " + clip["name"]] + ["awake"] * (index == 0) + frames.splitlines()
        self.assertEqual(self.console(), expected + ["parked", "done"])
        return [line.split()[2] for line in expected if line.startswith("frame ")]

    def test_every_part_in_its_own_profile(self):
        for part in PARTS:
            with self.subTest(part):
                checksums = self.expect_the_hosts_checksums(self.pack(SAMPLE, *EXCERPT, part=part))
                self.assertGreater(len(set(checksums)), 1)

    def test_both_profiles_with_balance_and_one_led(self):
        for profile in ("stream", "store"):
            with self.subTest(profile):
                self.expect_the_hosts_checksums(
                    self.pack(SAMPLE, *EXCERPT, "--profile", profile, "--balance", "40", "--mono"))

    def test_the_video_profile_needs_its_build_which_plays_format_1_too(self):
        self.pack(SAMPLE, *EXCERPT, "--profile", "video")
        self.assertEqual(self.console(), ["parked", "error 3"])  # DLPC_ROM_TOO_NEW
        self.build = "firmware-video"
        for part, profile in (("DLP2021", "video"), ("DLP2010", "video"), ("DLP2021", "store")):
            with self.subTest(part=part, profile=profile):
                checksums = self.expect_the_hosts_checksums(
                    self.pack(SAMPLE, *EXCERPT, "--profile", profile, part=part))
                self.assertGreater(len(set(checksums)), 1)

    def test_several_clips(self):
        self.expect_the_hosts_checksums(
            self.pack(self.flat("red.png", "red"), self.flat("grey.png", "grey")))

    def test_a_damaged_image_is_not_played(self):
        clip = self.pack(SAMPLE, *EXCERPT)["clips"][0]
        data = bytearray((self.dir / "out.bin").read_bytes())
        data[clip["address"] + clip["bytes"] // 2] ^= 1
        (self.dir / "out.bin").write_bytes(data)
        self.assertEqual(self.console(), ["parked", "error 5"])
