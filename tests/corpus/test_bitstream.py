"""A real Spartan-7 bitstream, as Vivado wrote it."""
import os
import pathlib

from harness import Case

PAYLOAD_BYTES = 0x21FD4  # field `e` of the file's header


class Bitstream(Case):
    def setUp(self):
        super().setUp()
        self.bit = pathlib.Path(os.environ["DLPC_CORPUS"], "xilinx/spiOverJtag_xc7s15.bit").resolve()
        self.payload = self.bit.read_bytes()[-PAYLOAD_BYTES:]
        self.flat("a.png", "white")

    def test_the_payload_lands_at_address_0_from_either_kind_of_file(self):
        (self.dir / "fpga.bin").write_bytes(self.payload)
        self.assertEqual(self.pack("a.png", "--fpga", self.bit)["fpga"]["bytes"], PAYLOAD_BYTES)
        self.pack("a.png", "--fpga", "fpga.bin", out="again.bin")
        image = (self.dir / "out.bin").read_bytes()
        self.assertTrue(image.startswith(self.payload))
        self.assertTrue(image == (self.dir / "again.bin").read_bytes())
        self.dlpc("update", "out.bin", "--set", "serial=1")
        self.assertTrue((self.dir / "out.bin").read_bytes().startswith(self.payload))
        self.dlpc("verify", "out.bin")

    def test_damaged_copies_are_refused(self):
        flipped = bytearray(self.payload)
        flipped[400] ^= 4  # inside the first frame
        cases = [("truncated", self.bit.read_bytes()[:-1]),
                 ("truncated", self.payload[:100000]),
                 ("checksum", flipped),
                 ("bit-swapped", bytes(int(f"{byte:08b}"[::-1], 2) for byte in self.payload))]
        for cause, data in cases:
            (self.dir / "bad.bit").write_bytes(data)
            done = self.dlpc("a.png", "--part", "DLP2021", "--fpga", "bad.bit", status=1)
            self.assertRegex(done.stderr, f"bad.bit: .*{cause}")
            self.assertFalse((self.dir / "a.bin").exists())
