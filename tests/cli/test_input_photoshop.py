"""The merged picture of PSD and PSB files."""
import struct

import numpy as np

from decoding import P3_AS_SRGB, P3_COLOUR, DecodingCase, srgb_codes
from input_files import display_p3_profile
from input_writers import card, psd, with_alpha

GREY, INDEXED, CMYK, DUOTONE, LAB = 1, 2, 4, 8, 9
ALPHA = np.linspace(0, 1, 64)[None, :, None]
ON_WHITE = with_alpha(card() * ALPHA + 255 * (1 - ALPHA), 255 * ALPHA[..., 0])

# XYZ under D50 to linear sRGB, with Bradford adaptation, and the white of ICC profiles.
D50_TO_SRGB = np.array([[3.1339, -1.6169, -0.4906], [-0.9788, 1.9161, 0.0335],
                        [0.0719, -0.2290, 1.4052]])
D50 = np.array([0.9642, 1, 0.8249])


def lab_as_srgb(lightness, a, b):
    """The inverse of CIE 1976 L*a*b*, for colours above its linear part near black."""
    cube_roots = (lightness + 16) / 116 + np.array([a / 500, 0, -b / 200])
    return srgb_codes(D50_TO_SRGB @ (D50 * cube_roots**3))


class Photoshop(DecodingCase):

    def merged(self, pixels, **header):
        return self.quietly(self.write("a.psd", psd(pixels, **header)))

    def test_sizes_depths_and_compression(self):
        for large in (False, True):
            for packed in (False, True):
                self.near(self.merged(card(), large=large, packed=packed), card())
                self.near(self.merged(card() * np.uint16(256), large=large, packed=packed),
                          card() / 257 * 256)

    def test_files_from_imagemagick(self):
        self.picture("a.png", with_alpha(card(), np.round(255 * ALPHA[..., 0])))
        for name, options in (("a.psd", "-compress RLE"), ("a.psb", "-depth 16"),
                              ("a.psd", "-colorspace Gray")):
            with self.subTest(options):
                self.tool("convert", "a.png", *options.split(), name)
                self.near(self.quietly(name), self.magick("a.png", *options.split()), 1.5)

    def test_the_white_matte_is_taken_away(self):
        self.near(self.merged(ON_WHITE.round().astype(np.uint8), layers=-1), card() * ALPHA, 1.5)
        deep = (ON_WHITE * 257).round().astype(np.uint16)
        self.near(self.merged(deep, tagged=b"8BIMLr16" + struct.pack(">Ih2x", 4, -1)),
                  card() * ALPHA, 0.1)

    def test_a_saved_selection_is_not_transparency(self):
        for layers in (0, 2):
            self.near(self.merged(with_alpha(card(), 0), layers=layers), card())
        self.near(self.merged(with_alpha(with_alpha(card(), 255), 0), layers=-1), card())

    def test_profiles_and_colour_modes(self):

        def flat(*values):
            return np.full((2, 2, len(values)), values, np.uint8)

        self.near(self.merged(flat(*P3_COLOUR), resources={1039: display_p3_profile()}), P3_AS_SRGB,
                  0.6)
        self.near(self.merged(flat(77), mode=GREY), 77)
        self.near(self.merged(flat(0, 255, 255, 255), mode=CMYK), (0, 255, 255))
        self.near(self.merged(flat(153, 128, 128), mode=LAB), srgb_codes(((60 + 16) / 116)**3), 1)
        palette = bytes([0, 10] + [0] * 254 + [0, 20] + [0] * 254 + [0, 30] + [0] * 254)
        self.near(self.merged(flat(1), mode=INDEXED, palette=palette), (10, 20, 30))
        self.near(self.merged(flat(1), mode=INDEXED, palette=palette, resources={1047: b"\0\1"}), 0)
        self.assertIn("duotone",
                      self.decode(self.write("a.psd", psd(flat(9), mode=DUOTONE))).warnings)

    def test_lab_of_16_bits(self):
        """a and b have 256 steps to a unit, from a neutral of 0x8000. Taking them for the 257 steps
        and 0x8080 of an ICC profile would tint a grey by more than a code."""
        for lightness, a, b in ((60, 0, 0), (55, 60, 40), (70, -40, 30), (45, 15, -55)):
            with self.subTest(a=a, b=b):
                stored = (round(lightness / 100 * 65535), 0x8000 + 256 * a, 0x8000 + 256 * b)
                self.near(self.merged(np.full((2, 2, 3), stored, np.uint16), mode=LAB),
                          lab_as_srgb(lightness, a, b), 0.2)

    def test_what_is_refused(self):
        for data, cause in ((psd(card(), resources={1057: b"\0\0\0\1\0"}),
                             "Maximize Compatibility"), (psd(card().astype(np.float32)), "32 bits"),
                            (psd(card(), mode=7), "Multichannel"), (psd(card())[:-1], "truncated"),
                            (psd(card(), packed=True)[:-1], "truncated")):
            self.assertIn(cause, self.refusal(self.write("a.psd", data)))
