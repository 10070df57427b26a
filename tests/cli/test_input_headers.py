"""What a header or a container says, and FFmpeg's decoders leave out."""
import struct
import zlib

import numpy as np
from PIL import Image

from decoding import P3_AS_SRGB, P3_COLOUR, PREMULTIPLIED, STRAIGHT, DecodingCase, srgb_codes
from input_files import display_p3_profile, png_chunk
from input_writers import bmp, bmp_32, card, dpx, gif, targa, with_alpha, with_clean_aperture

P3_PIXELS = np.full((4, 4, 3), P3_COLOUR, np.uint8)


class Stills(DecodingCase):

    def png_with(self, pixels, chunk, at=33):
        data = self.read(self.picture("a.png", pixels))
        return self.write("a.png", data[:at] + chunk + data[at:])

    def test_png(self):
        narrow = self.png_with([[10, 16, 125, 235]], png_chunk(b"cICP", bytes((1, 13, 0, 0))))
        self.near(self.quietly(narrow)[0, :, 0], [0, 0, 127, 255])
        for profile in (zlib.compress(b"no profile" * 20), b"not compressed"):
            clip = self.decode(self.png_with(card(), png_chunk(b"iCCP", b"a\0\0" + profile)))
            self.near(clip.first, card())
            self.assertEqual(clip.warnings.count("ICC profile"), 1)
        self.assertRegex(self.refusal(self.png_with(card(), png_chunk(b"CgBI", b"P\0 \6"), 8)),
                         "Apple.*original")

    def test_bmp(self):
        self.near(self.quietly(self.write("a.bmp", bmp(P3_PIXELS, b"sRGB"))), P3_COLOUR)
        self.near(self.quietly(self.write("a.bmp", bmp(P3_PIXELS, bytes(4)))), P3_COLOUR)
        self.near(
            self.quietly(self.write("a.bmp", bmp(P3_PIXELS, b"MBED",
                                                 profile=display_p3_profile()))), P3_AS_SRGB, 0.6)
        primaries = (0.68, 0.32, 0, 0.265, 0.69, 0.045, 0.15, 0.06, 0.79)
        self.near(self.quietly(self.write("a.bmp", bmp(P3_PIXELS, bytes(4), primaries, 2.2))),
                  P3_AS_SRGB, 0.6)
        for space in (b"LINK", b"MBED"):
            self.assertIn(
                "ICC profile",
                self.decode(self.write("a.bmp", bmp(P3_PIXELS, space, profile=b"a.icc"))).warnings)

    def test_the_fourth_byte_of_a_bmp_is_alpha_only_if_a_mask_says_so(self):
        # As Microsoft describes BITMAPV5HEADER: BI_RGB is 0, BI_BITFIELDS is 3, and only a header
        # of 56 bytes or more has room for a mask of alpha.
        grey = np.full((2, 4, 3), 100, np.uint8)
        colour, alpha = (0xFF0000, 0xFF00, 0xFF), 0xFF000000
        for header_bytes, compression, masks, code in (
                (40, 0, (), 100), (124, 0, (), 100), (40, 3, colour, 100), (108, 3, colour, 100),
                (56, 3, (*colour, alpha), 50), (124, 3, (*colour, alpha), 50),
                (124, 0, (*colour, alpha), 50)):
            with self.subTest((header_bytes, compression, masks)):
                data = bmp_32(with_alpha(grey, 128), header_bytes, compression, masks)
                self.near(self.quietly(self.write("a.bmp", data)), code)
        ramp = with_alpha(card(), np.arange(64))
        for name in (self.write("a.bmp", bmp_32(ramp)), self.picture("pillow.bmp", ramp)):
            clip = self.decode(name)
            self.near(clip.first, card())
            self.assertRegex(clip.warnings, "--alpha straight.*alpha-ignored")
            self.near(self.quietly(name, alpha=STRAIGHT), card() * (ramp[..., 3:] / 255), 0.6)

    def test_targa(self):
        pixels = with_alpha(np.full((2, 2, 3), 100, np.uint8), 128)
        for header, code in (({}, 50), ({"alpha_bits":
                                         0}, 100), ({"alpha_kind":
                                                     2}, 100), ({"alpha_kind":
                                                                 3}, 50), ({"alpha_kind": 4}, 100)):
            with self.subTest(header):
                self.near(self.quietly(self.write("a.tga", targa(pixels, **header))), code)
        self.near(self.quietly("a.tga", background=0xFFFFFF), 227)
        self.write("a.tga", targa(with_alpha(card(), np.arange(64)), alpha_bits=0))
        self.assertIn("--alpha", self.decode("a.tga").warnings)
        self.near(self.quietly("a.tga", alpha=STRAIGHT),
                  card() * (np.arange(64)[:, None] / 255), 0.6)
        self.near(self.quietly(self.write("a.tga", targa(with_alpha(card(), 255), order=0x10))),
                  card()[::-1, ::-1])
        self.near(self.quietly(self.write("a.tga", targa(pixels, alpha_kind=2, gamma=(18, 10)))),
                  srgb_codes((100 / 255)**1.8), 0.6)

    def test_a_targa_with_an_unused_colour_map(self):
        for kind, bits, pixel in ((2, 24, b"\1\2\3"), (10, 24, b"\0\1\2\3"), (3, 8, b"\7")):
            for entries, entry_bits in ((4, 24), (300, 15), (4096, 32)):
                head = struct.pack("<BBBHHB4xHHBB", 2, 1, kind, 0, entries, entry_bits, 4, 4, bits,
                                   0x20) + b"id" + b"d" * entries * ((entry_bits + 1) // 8)
                self.near(self.quietly(self.write("a.dat", head + pixel * 16)),
                          7 if bits == 8 else (3, 2, 1))
                self.assertIn("truncated", self.refusal(self.write("a.dat", head[:-1])))

    def test_dpx(self):

        def greys(*codes):
            return np.repeat(codes, 3).reshape(1, -1, 3)

        for order in "<>":
            # Kodak's Cineon conversion: black is 95 and white is 685, and 18% grey is at 468.
            clip = self.decode(self.write("a.dpx", dpx(greys(95, 468, 685, 900), 1, order=order)))
            self.near(clip.first[0, :, 0], srgb_codes(np.array([0, 0.18, 1, 1])), 0.5)
            self.assertIn("printing density", clip.warnings)
            narrow = dpx(greys(64, 502, 940, 0), 6, 64, 940, order=order)
            self.near(self.quietly(self.write("a.dpx", narrow))[0, :, 0], [0, 127.5, 255, 0], 0.1)
            self.near(
                self.quietly(self.write("a.dpx", dpx(card() * 4.012, 2, orientation=2,
                                                     order=order))),
                card()[::-1], 0.3)
        self.ffmpeg("-i", self.picture("a.png", card()), "a.dpx")
        self.near(self.quietly("a.dpx"), card())

    def test_jpeg_2000(self):
        data = self.read(self.save("a.jp2", Image.fromarray(P3_PIXELS)))
        head, at, profile = data.index(b"jp2h") - 4, data.index(b"colr") - 4, display_p3_profile()
        size = struct.pack(">I", struct.unpack_from(">I", data, head)[0] + len(profile) - 4)
        box = struct.pack(">I4sBxx", 11 + len(profile), b"colr", 2) + profile
        self.write("a.jp2", data[:head] + size + data[head + 4:at] + box + data[at + 15:])
        self.near(self.quietly("a.jp2"), P3_AS_SRGB, 0.6)

    def test_a_format_whose_header_is_not_read_says_so(self):
        self.assertIn("(dds)", self.decode(self.save("a.dds", Image.fromarray(card()))).warnings)
        self.near(
            self.quietly(
                self.save("a.ico", Image.fromarray(card(32, 32)), bitmap_format="bmp",
                          sizes=[(32, 32)])), card(32, 32))


class Video(DecodingCase):

    def test_the_alpha_option(self):
        self.picture("a.png", np.full((16, 16, 4), 128))
        self.ffmpeg("-i", "a.png", "-c:v", "prores_ks", "-profile:v", 4444, "-pix_fmt",
                    "yuva444p10le", "a.mov")
        for name in ("a.png", "a.mov"):
            for alpha, code in ((0, 64), (STRAIGHT, 64), (PREMULTIPLIED, 128)):
                self.near(self.quietly(name, alpha=alpha), code, 1)
            self.near(self.quietly(name, alpha=PREMULTIPLIED, background=0x404040), 160, 1)
        self.pack("a.png", "--alpha", "premultiplied", "--fit", "stretch")
        self.assertAlmostEqual(self.mirrors()[0].mean(), (128 / 255)**2.2, delta=0.003)

    def test_the_containers_tags_count_where_frames_have_none(self):
        self.lavfi(
            "color=0x20C040:s=64x48:d=0.04,format=rgb24,scale=out_color_matrix=bt709,"
            "format=yuv422p10le",
            *"-c:v prores -colorspace bt709 -color_primaries bt709 -color_trc bt709".split(),
            "a.mov")
        data = self.read("a.mov")
        at = data.index(b"icpf") + 18  # the frame's primaries, transfer and matrix
        for unset in (0, 2):
            self.write("a.mov", data[:at] + bytes([unset] * 3) + data[at + 3:])
            self.near(self.quietly("a.mov"), (32, 192, 64), 2)

    def test_the_containers_crop(self):
        noise = np.random.default_rng(1).integers(0, 256, (32, 64))
        self.ffmpeg("-i", self.picture("a.png", noise), "-pix_fmt", "yuv420p", "-qp", 0, "a.mp4")
        whole = self.quietly("a.mp4")
        self.write("b.mp4", with_clean_aperture(self.read("a.mp4"), 40, 16, 8, -4))
        self.near(self.quietly("b.mp4"), whole[4:20, 20:60])
        self.lavfi("sine=d=0.04", "-i", "a.mp4", "-map", 0, "-map", 1, "-c:v", "copy", "a.mkv")
        for left, top in ((20, 4), (21, 5)):
            edges = {"left": left, "top": top, "right": 4, "bottom": 12}
            self.tool(
                "mkvpropedit", "a.mkv", "-e", "track:v1",
                *(word for edge, pixels in edges.items()
                  for word in ("-s", f"pixel-crop-{edge}={pixels}")))
            picture = self.decode("a.mkv").pictures[0]
            self.near(picture.codes, whole[top:20, left:60], 0.6)
            self.assertEqual(picture.aspect, 1)


class Animations(DecodingCase):

    def test_a_gifs_canvas_is_clear_whatever_its_background_index(self):
        self.write("a.gif", gif((3, 1), [(0, 2, 4, 2), (1, 3, 4, 1), (2, 2, 4, 1)]))
        red, green, blue = np.eye(3) * 255
        self.near([picture.codes[0] for picture in self.decode("a.gif", background=0x00FF00).shown],
                  [[red, green, green], [green, blue, green], [green, blue, red]])

    def test_a_delay_of_10_ms_or_less_is_100_ms(self):
        first, *rest = (Image.new("RGB", (8, 8), (grey, ) * 3) for grey in (50, 100, 150, 200))
        for name in ("a.gif", "a.png", "a.webp"):
            with self.subTest(name):
                self.save(name, first, save_all=True, append_images=rest, duration=[10, 20, 0, 10],
                          lossless=True)
                self.assertEqual(self.decode(name, fps=100).repeats, [10, 2, 10, 10])
