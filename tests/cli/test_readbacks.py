"""Images that a programmer or a converter has changed. Each fix that an error gives is tried."""
import re
import resource

from harness import SANITIZED
from stock_case import StockCase

SMALL = ("--part", "DLP2021", "--columns", "64", "--rows", "64")
MOST_DATA_BYTES = 100 << 20


def limit_memory():
    if not SANITIZED:  # ASan reserves terabytes
        resource.setrlimit(resource.RLIMIT_DATA, (MOST_DATA_BYTES, MOST_DATA_BYTES))


class Readbacks(StockCase):
    def images(self):
        """An open image, one whose header lies behind a bitstream, and a stock image."""
        source = self.flat("a.png", "orange")
        (self.dir / "fpga").write_bytes(b"\xff" * 9000 + b"logic" * 999)
        self.dlpc(source, *SMALL, "-o", "open.bin")
        self.dlpc(source, *SMALL, "--fpga", "fpga", "--fpga-format", "raw", "-o", "behind.bin")
        self.module()
        return "open.bin", "behind.bin", "base.bin"

    def mend(self, cause, image):
        before = (self.dir / "IN").read_bytes()
        self.assertIn(cause, self.dlpc("update", "IN", "--set", "n=1", status=1).stderr)
        self.assertTrue((self.dir / "IN").read_bytes() == before)
        error = self.dlpc("verify", "IN", status=1, preexec_fn=limit_memory).stderr
        self.assertIn(cause, error)
        self.tool(*re.search("`(.*?)`", error)[1].split())
        self.dlpc("verify", "OUT")
        self.assertEqual(self.inspect("OUT")["content_sha256"],
                         self.inspect(image)["content_sha256"])

    def test_swapped_bytes_and_reversed_bits_are_named(self):
        for image in self.images():
            with self.subTest(image):
                self.tool("dd", f"if={image}", "of=IN", "conv=swab")
                self.mend("bytes of each 16-bit word are swapped;", image)
                data = (self.dir / image).read_bytes()
                data += b"\xff" * (-len(data) % 4)
                (self.dir / "whole").write_bytes(data)
                self.tool("objcopy", "-I", "binary", "-O", "binary", "--reverse-bytes=4",
                          "whole", "IN")
                self.mend("bytes of each 32-bit word are swapped;", image)
                self.tool("dd", "if=IN", "of=halves", "conv=swab")
                (self.dir / "halves").replace(self.dir / "IN")
                self.mend("halves of each 32-bit word are swapped;", image)
                mirrored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))
                (self.dir / "IN").write_bytes(data.translate(mirrored))
                self.mend("in which the bits of each byte are reversed", image)
                self.tool("srec_cat", "whole", "-binary", "-bit-reverse", "-byte-swap", "2",
                          "-o", "IN", "-intel")
                self.mend("16-bit word are swapped and the bits", image)

    def test_a_base_address_is_named_in_little_memory(self):
        for image in self.images():
            for form, base in (("ihex", "0x60000000"), ("srec", "0x90000000"),
                               ("ihex", "0x8000000"), ("srec", "0x100000")):
                with self.subTest(image=image, base=base):
                    self.tool("objcopy", "-I", "binary", "-O", form, "--change-addresses", base,
                              image, "IN")
                    self.mend(f"a base of {base},", image)

    def test_an_erased_start_that_is_left_out_is_no_base(self):
        _, behind, stock = self.images()
        (self.dir / stock).write_bytes(b"\xff" * 9000 + (self.dir / stock).read_bytes()[9000:])
        for image in (behind, stock):
            sparse = ("srec_cat", image, "-binary", "-exclude", "0", "9000")
            self.tool(*sparse, "-o", "IN", "-intel")
            self.assertEqual(self.inspect("IN"), self.inspect(image))
            self.tool(*sparse, "-offset", "0x60000000", "-o", "IN", "-intel")
            self.mend("a base of 0x60000000,", image)

    def test_a_stray_record_takes_little_memory(self):
        image = self.images()[0]
        self.tool("srec_cat", image, "-binary", "-generate", "0x60000000", "0x60000004",
                  "-constant", "1", "-o", "IN", "-intel")
        done = self.dlpc("verify", "IN", status=1, preexec_fn=limit_memory)
        self.assertIn("0x60000000", done.stderr)

    def test_comments_are_read_and_other_text_is_named(self):
        for image in self.images():
            for form in ("ihex", "srec"):
                self.tool("objcopy", "-I", "binary", "-O", form, image, "plain")
                records = (self.dir / "plain").read_bytes()
                comments = "; für\r\n#:00000001FF\n\n// c\n".encode()
                (self.dir / "IN").write_bytes(comments + records + b"# end")
                self.assertEqual(self.inspect("IN"), self.inspect(image))
                (self.dir / "IN").write_bytes(b"Read from unit 7\r\non Monday\r\n" + records)
                self.assertIn("start at line 3", self.dlpc("verify", "IN", status=1).stderr)
