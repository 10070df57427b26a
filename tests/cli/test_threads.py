"""The image is the same bytes for any number of threads, with vector code on or off."""
from harness import SAMPLE, Case


class Threads(Case):
    def test_same_bytes(self):
        for part, options in (("DLP2021", ("--score",)),
                              ("DLP2021", ("--profile", "store", "--dither", "diffusion")),
                              ("DLP2021", ("--profile", "video", "--score")),
                              ("DLP2010", ("--profile", "video", "--fps", "10", "--effort", "max")),
                              ("DLP2010", ("--fps", "25", "--rotate", "90", "--quality", "40"))):
            results = set()
            for threads, simd in ((1, "on"), (2, "off"), (5, "on")):
                packed = self.pack(SAMPLE, "--start", "1", "--duration", "0.5", *options,
                                   "--threads", threads, "--simd", simd, part=part)
                results.add(((self.dir / "out.bin").read_bytes(), str(packed["clips"])))
            self.assertEqual(len(results), 1, options)
        self.assertEqual(len(self.dump("preview", "--threads", "4")), packed["clips"][0]["frames"])

    def test_a_failure_in_one_worker_stops_them_all(self):
        for i in range(9):
            self.flat(f"f{i}.png", (20 * i, 0, 0), (640, 360) if i < 6 else (64, 36))
        failed = self.dlpc("f%d.png", "--part", "DLP2021", "--crop", "0,0,600,300", "--threads", "5",
                           "-o", "out.bin", status=2)
        self.assertIn("64 x 36", failed.stderr)
        self.assertFalse((self.dir / "out.bin").exists())
