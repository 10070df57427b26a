"""Stills that are valid but unusual, and colour tags and profiles that cannot be used."""
import struct

import numpy as np
from PIL import Image

from decoding import P3_AS_SRGB, P3_COLOUR, DecodingCase
from input_files import display_p3_profile, png_chunk
from input_writers import bmp, card, dpx, exr, gif, layer, psd, with_alpha

PNG_HEADER_BYTES = 33


def with_chunk(png, chunk):
    return png[:PNG_HEADER_BYTES] + chunk + png[PNG_HEADER_BYTES:]


def pam(samples, maxval, kind):
    height, width, depth = samples.shape
    head = (f"P7\n# a comment\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {maxval}\n"
            f"TUPLTYPE {kind}\nENDHDR\n")
    return head.encode() + samples.astype(">u2" if maxval > 255 else "u1").tobytes()


class Forms(DecodingCase):

    def test_a_gif_needs_no_trailer(self):
        frames = [(0, 1, 20, 0), (1, 2, 20, 0)]
        whole = gif((2, 1), frames)
        for data in (whole[:-1], whole[:-1] + b"!\xfe\2hi\0"):
            clip = self.decode(self.write("a.gif", data))
            self.assertEqual((clip.repeats, clip.warnings), ([5, 5], ""))
            self.near(clip.pictures[1].codes, [[(255, 255, 255), (255, 0, 0)]])
        one = gif((2, 1), frames[:1])[:-1]
        self.assertEqual(self.decode(self.write("a.gif", one)).repeats, [1])
        for cut in (whole[:-3], whole[:len(one) + 8], gif((2, 1), [])[:-1]):
            self.assertIn("truncated", self.refusal(self.write("a.gif", cut)))

    def test_pam(self):
        self.picture("a.png", with_alpha(card(), 128))
        for form in ("rgb24", "rgba", "rgba64be", "gray", "ya8", "gray16be", "monob"):
            with self.subTest(form):
                self.ffmpeg("-i", "a.png", "-pix_fmt", form, "a.pam")
                self.near(self.quietly("a.pam"), self.magick("a.pam"), 0.6)
        self.near(self.quietly(self.write("a", pam(np.array([[[15, 5, 0, 9]]]), 15, "RGB_ALPHA"))),
                  (153, 51, 0))
        inks = pam(np.array([[[1000, 0, 0, 200]]]), 1000, "CMYK")
        self.near(self.quietly(self.write("a", inks)), (0, 204, 204))
        self.assertIn("only the first", self.decode(self.write("a", 2 * inks)).warnings)
        self.assertIn("truncated", self.refusal(self.write("a", inks[:-1])))
        self.assertIn("'LAB'", self.refusal(self.write("a", pam(card(), 255, "LAB"))))

    def test_xbm(self):
        bits = np.random.default_rng(1).integers(0, 2, (5, 13)).astype(bool)
        self.save("a.png", Image.fromarray(bits))
        self.ffmpeg("-i", "a.png", "a.xbm")
        self.tool("convert", "a.png", "b.xbm")
        self.write("c.xbm", b"/* width 9 */\r\n" + self.read("b.xbm").replace(b"\n", b"\r\n"))
        for name in ("a.xbm", "b.xbm", "c.xbm"):
            self.near(self.quietly(name)[..., 0], 255 * bits)
        x10 = b"#define a_width 10\n#define a_height 1\nstatic short a_bits[] = {0x0201};"
        self.near(self.quietly(self.write("a", x10))[0, :, 0], [0] + 8 * [255] + [0])
        self.assertIn("truncated", self.refusal(self.write("a", self.read("b.xbm")[:-20])))
        self.assertIn("text file", self.refusal(self.write("a", b"#define LIMIT 4\n")))

    def test_xpm(self):
        noise = np.random.default_rng(1).integers(0, 256, (10, 20, 3))
        self.tool("convert", self.picture("a.png", noise), "a.xpm")  # two characters a pixel
        self.near(self.quietly("a.xpm"), self.magick("a.xpm"), 0.6)
        # The names are from X11's rgb.txt.
        colours = {"c None": (0, 0, 0), "c #F80": (255, 136, 0), "c #FFFF80800000": (255, 128, 0),
                   "c green m black": (0, 255, 0), "s edge m white c gray40": (102, 102, 102),
                   "c light blue s sky": (173, 216, 230), "m white": (255, 255, 255)}
        lines = ["7 1 7 1", *(f"{i}\t{colour}" for i, colour in enumerate(colours)), "0123456"]
        text = '/* XPM */\nstatic char *a[] = {/* "a" */\n"' + '",\n"'.join(lines) + '"};\n'
        self.near(self.quietly(self.write("a", text.encode())), [list(colours.values())])
        rare = text.replace("green", "red3")
        self.assertIn("'red3'", self.refusal(self.write("a", rare.encode())))
        self.assertIn("truncated", self.refusal(self.write("a", text[:-6].encode())))

    def test_motion_jpeg_takes_the_given_rate(self):
        self.write("a.mjpeg", 3 * self.read(self.flat("a.jpg", "red", (8, 8))))
        clip = self.decode("a.mjpeg", source_fps=5)
        self.assertEqual((clip.repeats, clip.warnings), ([5, 5, 5], ""))

    def test_a_word_in_a_document_does_not_make_it_a_playlist(self):
        self.assertIn("text file", self.refusal(self.write("a", b"<notes>my playlist</notes>")))

    def test_a_newer_kind_of_file_is_not_called_corrupt(self):
        png = self.read(self.flat("a.png", "red", (8, 8)))
        jpeg = self.read(self.flat("a.jpg", "red", (8, 8)))
        light = layer(np.ones((2, 2, 3)))
        for name, data in {
                "chunk.png": with_chunk(png, png_chunk(b"NEWS", b"")),
                "ls.jpg": jpeg.replace(b"\xff\xc0", b"\xff\xf7"),
                "compression.exr": exr(light, compression=("compression", b"\x40")),
                "version.exr": exr(light).replace(b"v/1\1\2", b"v/1\1\3")}.items():
            with self.subTest(name):
                message = self.refusal(self.write(name, data))
                self.assertIn("PNG", message)
                self.assertNotIn("corrupt", message)


class Colour(DecodingCase):

    def png(self, chunk, **options):
        data = self.read(self.save("a.png", Image.new("RGB", (8, 8), P3_COLOUR), **options))
        return self.write("a.png", with_chunk(data, chunk))

    def ignored(self, name, words):
        clip = self.decode(name)
        self.assertRegex(clip.warnings, rf"\A.*{words}.*\[color-ignored\]\n\Z")
        self.near(clip.first, P3_COLOUR, 3)

    def test_a_broken_profile_is_named_in_every_format(self):
        picture = Image.new("RGB", (8, 8), P3_COLOUR)
        for profile in (b"not a profile" * 20, display_p3_profile()[:200]):
            for name in ("a.png", "a.jpg", "a.tif", "a.webp"):
                with self.subTest(name):
                    self.ignored(self.save(name, picture, icc_profile=profile), "ICC profile")
            pixels = np.array(picture)
            self.ignored(self.write("a.psd", psd(pixels, resources={1039: profile})), "ICC")
            self.ignored(self.write("a.bmp", bmp(pixels, b"MBED", profile=profile)), "ICC")

    def test_a_jpeg_whose_profile_lacks_a_part(self):
        picture = Image.new("RGB", (8, 8), P3_COLOUR)
        data = self.read(self.save("a.jpg", picture, icc_profile=display_p3_profile()))
        for numbers in (b"\1\2", b"\2\1", b"\0\0"):
            broken = data.replace(b"ICC_PROFILE\0\1\1", b"ICC_PROFILE\0" + numbers)
            self.ignored(self.write("a.jpg", broken), "ICC profile")

    def test_png_chunks_that_cannot_be_used(self):
        for name, body in ((b"cICP", b"\1\x0d"), (b"cICP", b"\1\x0d\1\1"), (b"gAMA", bytes(4)),
                           (b"cHRM", bytes(32))):
            with self.subTest(name):
                self.ignored(self.png(png_chunk(name, body)), name.decode())
        for codes in (b"\x63\x0d", b"\1\x63"):
            self.ignored(self.png(png_chunk(b"cICP", codes + b"\0\1")), "99")

    def test_code_points_that_say_nothing_leave_it_to_the_profile(self):
        name = self.png(png_chunk(b"cICP", b"\2\2\0\1"), icc_profile=display_p3_profile())
        self.near(self.quietly(name), P3_AS_SRGB, 1)

    def test_unknown_colour_spaces_in_headers(self):
        pixels = np.full((8, 8, 3), P3_COLOUR, np.uint8)
        self.ignored(self.write("a.bmp", bmp(pixels, b"NEWS")), "header")
        self.ignored(self.write("a.dpx", dpx(pixels * (1023 / 255), 99)), "header")
        data = self.read(self.save("a.jp2", Image.fromarray(pixels)))
        self.quietly("a.jp2")
        srgb, romm = (b"colr\1\0\0" + struct.pack(">I", space) for space in (16, 21))
        self.ignored(self.write("a.jp2", data.replace(srgb, romm)), "colr")
