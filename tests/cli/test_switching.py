"""The pico parts' data sheets allow no two switches of a mirror within 10 us."""
import itertools
import struct
import zlib

from harness import ROOT, Case

FAST = ("--columns", "64", "--rows", "8", "--load-ns", "1000", "--settle-ns", "1000",
        "--bits", "10")


class Switching(Case):
    def setUp(self):
        super().setUp()
        self.source = self.flat("a.png", "orange", (64, 8))

    @staticmethod
    def shortest_ns(image):
        sequence = image["sequences"][0]
        starts = [slot["start_ns"] for slot in sequence["slots"]] + [sequence["frame_ns"]]
        return min(end - start for start, end in zip(starts, starts[1:]))

    def edit_catalog(self, edit):
        """Changes both copies of out.bin's catalog, and mends the checksums."""
        flash = bytearray((self.dir / "out.bin").read_bytes())
        for header in (0, 0x1000):
            at, size = struct.unpack_from("<2I", flash, header + 16)
            flash[at:at + size] = edit(flash[at:at + size])
            struct.pack_into("<I", flash, header + 24, zlib.crc32(flash[at:at + size]))
            struct.pack_into("<I", flash, header + 28, zlib.crc32(flash[header:header + 28]))
        (self.dir / "out.bin").write_bytes(flash)

    def test_no_slot_is_shorter_whatever_the_options(self):
        for part, profile in itertools.product(("DLP2010", "DLP3310"), ("stream", "store")):
            for options in ((), ("--balance", "50"), ("--balance", "1", "--move-ns", "100"),
                            ("--palette", "#ffa500", "--boost"), ("--max-led-duty", "20,20,20"),
                            ("--mono", "--tick-hz", "1050000"), ("--flash-bytes-per-s", "3000000")):
                with self.subTest(part=part, profile=profile, options=options):
                    image = self.pack(self.source, *FAST, "--profile", profile, *options, part=part)
                    self.assertGreaterEqual(self.shortest_ns(image), 10000)
                    self.dlpc("verify", "out.bin", "--strict")
                    self.dlpc("play", "out.bin", "--plays", "2", "--rest")

    def test_a_released_image_with_short_slots_is_found_out_and_still_updates(self):
        for part in ("DLP2010", "DLP3310"):
            with self.subTest(part):
                image = self.pack(self.source, *FAST, "--least-switch-ns", "1", part=part)
                self.assertLess(self.shortest_ns(image), 10000)
                self.dlpc("play", "out.bin")
                # Release 1.1.0 did not record the key.
                self.edit_catalog(
                    lambda text: text.replace(b"least-switch-ns=", b"unknown-setting="))
                self.assertIn("least-switch-ns", self.dlpc("play", "out.bin", status=3).stderr)
                self.assertIn("needs at least 10 us", self.dlpc("verify", "out.bin").stderr)
                self.dlpc("verify", "out.bin", "--strict", status=1)
                self.dlpc("update", "out.bin", "--set", "serial=1", "--strict")
                self.assertIn("needs at least 10 us", self.dlpc("verify", "out.bin").stderr)
                self.dlpc("update", "out.bin", "--clip", "added", self.source)
                self.dlpc("play", "out.bin", "--clip", "added")

    def test_a_copy_of_a_released_preset_gets_its_parts_limit(self):
        text = (ROOT / "presets/dlp2010.ini").read_text()
        (self.dir / "p.ini").write_text(text.replace("least-switch-ns", "; "))
        self.dlpc(self.source, "--preset", "p.ini", *FAST, "-o", "out.bin")
        self.assertGreaterEqual(self.shortest_ns(self.inspect()), 10000)
