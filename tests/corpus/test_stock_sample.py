"""A module vendor's public sample, made by that vendor's own tool: a flash header and one still."""
import hashlib
import os
import pathlib

import numpy as np
from PIL import Image

from harness import BUILD, Case


class StockSample(Case):
    def setUp(self):
        super().setUp()
        folder = pathlib.Path(os.environ["DLPC_CORPUS"], "stock-fpga")
        self.still = (folder / "still-at-0x1280000.img").read_bytes()
        head = b"\xff" * 0x80000 + (folder / "header-at-0x80000.img").read_bytes()
        (self.dir / "out.bin").write_bytes(head.ljust(0x1280000, b"\xff") + self.still)

    def test_the_listing(self):
        image = self.inspect()
        self.assertEqual(image["target"], "stock")
        self.assertEqual([(s["address"], s["led_percent"], s["fps"]) for s in image["stock_sequences"]],
                         [(0x180000, [34, 40, 25], 25), (0x181000, [24, 62, 12], 25)])
        self.assertEqual(len(image["registers"]), 7)
        self.assertEqual([clip["state"] for clip in image["clips"]], ["erased"] * 6 + ["present", "absent"])
        still, last = image["clips"][6:]
        self.assertEqual((still["name"], still["address"], still["bytes"]), ("6", 0x1280000, 117400))
        self.assertEqual((last["address"], last["fps"], last["frames"]), (0x1300000, 25, 45))
        self.assertIn("00 68 00 2D 10 00 00 A5", last["spi_once"])  # the sample's own 0x102D
        self.assertIn("clip 7 at 0x1300000 is absent", self.dlpc("verify", "out.bin").stderr)

    def test_the_planes_have_the_published_hash(self):
        digest = hashlib.sha256()
        for png in self.dump("planes", "--clip", "6"):
            with Image.open(png) as plane:
                stored = ~np.asarray(plane, bool).T
            digest.update(np.packbits(np.pad(stored, ((0, 0), (0, 20)), constant_values=True)).tobytes())
        self.assertEqual(digest.hexdigest(), "74816cf3d645347759331eb45d1aa37959118a6db790789264503980536c96cc")

    def test_encoding_it_again_gives_its_bytes(self):
        again = self.tool(BUILD / "stock-reencode", "out.bin", text=False).stdout
        self.assertEqual(len(again), 117400)
        self.assertTrue(again == self.still)

    def test_nothing_is_learned_from_it(self):
        self.assertIn("calibration still", self.dlpc("learn", "out.bin", status=1).stderr)
