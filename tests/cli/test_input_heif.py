"""AVIF, HEIC and JPEG XL, as their reference encoders write them."""
import struct

import numpy as np
from PIL import Image

from decoding import P3_AS_SRGB, P3_COLOUR, DecodingCase
from harness import BUILD
from input_files import display_p3_profile
from input_writers import card, with_alpha


def cut_out(pixels, alpha=255):
    """Only the top left quarter is opaque, and the top right one half so."""
    height, width, _ = pixels.shape
    mask = np.array([[alpha, alpha // 2], [0, 0]]).repeat(height // 2, 0).repeat(width // 2, 1)
    return with_alpha(pixels, mask), pixels * mask[..., None] / 255


def share_transforms(data, count, both=True):
    """Gives the alpha the colour's last `count` properties, in a still of libavif's."""
    data = bytearray(data)
    lists = data.index(b"ipma") + 12
    alpha = lists + 3 + data[lists + 2]
    shared = data[alpha - count:alpha]
    end = alpha + 3 + data[alpha + 2]
    data[end:end] = shared
    data[alpha + 2] += count
    if not both:
        data[alpha - count:alpha] = bytes(count)
    sizes = [data.index(name) - 4 for name in (b"meta", b"iprp", b"ipma")]
    for at in (*sizes, data.index(b"iloc") + 18, data.index(b"iloc") + 32):
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + count)
    return data


TRANSFORMS = {
    "--irot 1": np.rot90, "--irot 2": lambda a: np.rot90(a, 2), "--imir 0": np.flipud,
    "--imir 1": np.fliplr, "--irot 3 --imir 1": lambda a: np.fliplr(np.rot90(a, 3)),
    "--crop 16,8,48,16": lambda a: a[8:24, 16:],
    "--crop 0,0,48,32 --irot 1 --imir 0": lambda a: np.flipud(np.rot90(a[:, :48]))}


class StillCase(DecodingCase):

    def shows(self, name, expected, tolerance=3):
        """Compares the middle of each quarter, away from where subsampled colours meet."""
        codes = self.quietly(name)
        self.assertEqual(codes.shape, expected.shape)
        height, width, _ = codes.shape
        middles = np.ix_([height // 8, height * 7 // 8], [width // 8, width * 7 // 8])
        self.near(codes[middles], expected[middles], tolerance)

    def p3(self):
        return self.save("p3.png", Image.new("RGB", (64, 64), P3_COLOUR),
                         icc_profile=display_p3_profile())


class Heif(StillCase):

    def avif(self, options, *sources):
        self.tool("avifenc", *f"-s 10 --min 0 --max 0 {options}".split(), *sources, "a.avif")
        return "a.avif"

    def test_depths_matrices_and_ranges(self):
        self.picture("a.png", card())
        for options in ("-l", "-y 420", "-y 422 -d 10", "-d 12 -r l", "-y 420 -r l --cicp 1/13/1",
                        "--cicp 1/13/9 -d 10", "--cicp 2/2/2"):
            with self.subTest(options):
                self.shows(self.avif(options, "a.png"), card())
        self.picture("grey.png", card()[..., 0])
        self.shows(self.avif("-y 400 -r l", "grey.png"), card()[..., [0, 0, 0]])

    def test_rotation_mirror_and_crop(self):
        self.picture("a.png", card())
        forms = {
            "--irot 1": np.rot90(card()), "--irot 2": np.rot90(card(), 2), "--imir 0": card()[::-1],
            "--irot 3 --imir 1": np.rot90(card(), 3)[:, ::-1], "--crop 16,8,48,16":
            card()[8:24, 16:], "--crop 0,0,32,32 --irot 1": np.rot90(card()[:, :32])}
        for layout in ("-y 420", "-y 422 -d 10 -r l --cicp 1/13/1"):
            for options, expected in forms.items():
                with self.subTest(f"{layout} {options}"):
                    self.shows(self.avif(f"{layout} {options}", "a.png"), expected)

    def test_transforms_apply_in_the_order_given(self):
        data = bytearray(
            self.read(self.avif("--crop 0,0,32,16 --irot 1", self.picture("a.png", card(64, 64)))))
        end = data.index(b"mdat") - 4  # the list of the picture's properties ends with these two
        data[end - 2:end] = data[end - 2:end][::-1]
        self.shows(self.write("a.avif", data), np.rot90(card(64, 64))[:16, :32])

    def test_odd_sizes_are_turned_too(self):
        pixels = card(66, 34)[1:, 1:]
        self.picture("a.png", with_alpha(pixels, 255 - np.eye(33, 65, 60)))
        for options in ("-y 420 -r l", "-y 422", "-y 420 -d 10"):
            with self.subTest(options):
                self.shows(self.avif(options + " --irot 1 --imir 1", "a.png"),
                           np.rot90(pixels)[:, ::-1])

    def test_tiles(self):
        self.picture("a.png", with_alpha(card(128, 128), 128))
        for options in ("-y 420", "-y 444 -r l --cicp 1/13/1", "-y 420 -d 10", "-l"):
            with self.subTest(options):
                self.shows(self.avif("-g 2x2 " + options, "a.png"), card(128, 128) * (128 / 255))

    def test_profiles(self):
        plain = self.flat("plain.png", P3_COLOUR, (64, 64))
        for options, source in (("", self.p3()), ("-l", "p3.png"), ("--cicp 2/2/1 -r l", "p3.png"),
                                ("--cicp 12/13/6", plain)):
            with self.subTest(options):
                self.near(self.quietly(self.avif(options, source)), P3_AS_SRGB, 2)
        self.assertIn("tone-mapped", self.decode(self.avif("-d 10 --cicp 9/16/9", plain)).warnings)

    def test_alpha(self):
        self.picture("a.png", with_alpha(card(), 128))
        for options in ("", "-p", "-d 10 -y 420", "-r l", "-d 10 -p --irot 2"):
            with self.subTest(options):
                self.shows(self.avif(options, "a.png"),
                           np.rot90(card(), 2 * ("irot" in options)) * (128 / 255))

    def test_alpha_is_transformed_with_the_colour(self):
        pixels, expected = cut_out(card())
        self.picture("a.png", pixels)
        for layout in ("-y 420", "-d 10"):
            for options, transform in TRANSFORMS.items():
                with self.subTest(f"{layout} {options}"):
                    old = self.read(self.avif(f"{layout} {options}", "a.png"))
                    self.shows("a.avif", transform(expected))
                    new = share_transforms(old, options.count("--"))
                    self.shows(self.write("b.avif", new), transform(expected))
        only_alpha = share_transforms(self.read(self.avif("--irot 2", "a.png")), 1, both=False)
        self.assertIn("alpha differs", self.refusal(self.write("b.avif", only_alpha)))

    def test_tags_that_libheif_does_not_know_are_passed_on(self):
        data = self.read(self.avif("--cicp 1/13/6", self.picture("a.png", card())))
        for codes in ((99, 13), (1, 99)):
            tagged = data.replace(b"nclx\0\1\0\x0d", b"nclx" + struct.pack(">HH", *codes))
            clip = self.decode(self.write("b.avif", tagged))
            self.assertRegex(clip.warnings, "99.*color-ignored")
        # avifenc keeps an unknown code out of the coded stream.
        self.ffmpeg("-i", "a.png", "-pix_fmt", "yuv420p", "-still-picture", 1, "-bsf:v",
                    "av1_metadata=transfer_characteristics=99", "c.avif")
        bare = self.read("c.avif").replace(b"colrnclx", b"freenclx")
        self.assertIn("color-ignored", self.decode(self.write("b.avif", bare)).warnings)

    def test_a_still_may_list_the_brands_of_a_sequence(self):
        self.tool("heif-enc", "-q", 100, self.picture("a.png", card(64, 64)), "-o", "a.heic")
        for name in ("a.heic", self.avif("", "a.png")):
            data = self.read(name)
            end = struct.unpack_from(">I", data)[0]
            for brand in (b"hevc", b"msf1", b"avis"):
                with self.subTest(f"{name} {brand}"):
                    self.shows(self.write("b", data[:end - 4] + brand + data[end:]), card(64, 64))

    def test_a_newer_kind_of_file_is_not_called_corrupt(self):
        data = self.read(self.avif("", self.picture("a.png", card())))
        compact = struct.pack(">I4s4s4sI4s", 16, b"ftyp", b"mif3", b"avif", 72, b"mini") + bytes(64)
        for newer in (data.replace(b"av01", b"av02").replace(b"av1C", b"av2C"), compact):
            message = self.refusal(self.write("b.avif", newer))
            self.assertIn("this libheif", message)
            self.assertNotIn("corrupt", message)

    def test_heic(self):
        self.tool("heif-enc", "-q", 100, self.picture("a.png", with_alpha(card(70, 66), 128)), "-o",
                  "a.heic")
        self.shows("a.heic", card(70, 66) * (128 / 255))
        self.tool("heif-enc", "-q", 100, self.p3(), "-o", "a.heic")
        self.near(self.quietly("a.heic"), P3_AS_SRGB, 3)
        self.assertIn("truncated", self.refusal(self.write("b.heic", self.read("a.heic")[:-20])))

    def test_an_animated_avif_is_a_clip(self):
        frames = [self.flat(f"{grey}.png", (grey, ) * 3, (16, 16)) for grey in (50, 100, 150)]
        clip = self.decode(self.avif("--fps 5", *frames))
        self.assertEqual(clip.repeats, [5, 5, 5])
        self.near([picture.codes.mean() for picture in clip.pictures], [50, 100, 150], 1)

    def ffmpeg_7(self):
        """It refuses a poster that has a crop."""
        return "libavformat.so.61" in self.tool("readelf", "-d", BUILD / "decode-source").stdout

    def test_an_animation_keeps_its_alpha_and_its_transforms(self):
        frames = [cut_out(card(), alpha) for alpha in (255, 160, 80)]
        names = [self.picture(f"{i}.png", pixels) for i, (pixels, _) in enumerate(frames)]
        for options, transform in {**TRANSFORMS, "-p": np.array, "-d 10 -y 420": np.array}.items():
            with self.subTest(options):
                self.avif("--fps 5 " + options, *names)
                if "crop" in options and self.ffmpeg_7():
                    self.assertIn("this FFmpeg cannot read", self.refusal("a.avif"))
                    continue
                clip = self.decode("a.avif")
                self.assertEqual((clip.warnings, clip.repeats), ("", [5, 5, 5]))
                for picture, (_, expected) in zip(clip.pictures, frames):
                    self.near(picture.codes, transform(expected), 1.5, mean=True)
        self.assertIn("truncated", self.refusal(self.write("b.avif", self.read("a.avif")[:-20])))

    def test_an_animation_from_ffmpeg_with_a_late_start(self):
        for scale in ("setrange=pc", "format=gray,lut=y=16+val*219/255,setrange=tv"):
            self.lavfi("color=white:s=16x16:r=1:d=8,format=rgba,geq=r=255:g=255:b=255:a=30*N",
                       "-filter_complex",
                       f"split[w][a];[w]format=yuv420p[c];[a]alphaextract,{scale}[b]",
                       "-map", "[c]", "-map", "[b]", "-cpu-used", 8, "-crf", 0, "-g", 2, "a.avif")
            for start in (0, 6):
                clip = self.decode("a.avif", start=start)
                self.near([picture.codes.mean() for picture in clip.pictures],
                          30 * np.arange(start, 8), 2)


class JpegXl(StillCase):

    def jxl(self, source, *options):
        self.tool("cjxl", "-e", 1, *options, source, "a.jxl")
        return "a.jxl"

    def test_stills(self):
        self.shows(self.jxl(self.picture("a.png", with_alpha(card(), 128)), "-d", 0),
                   card() * (128 / 255), 0.1)
        for distance in (0, 0.5):
            self.near(self.quietly(self.jxl(self.p3(), "-d", distance)), P3_AS_SRGB, 2)
        exif = Image.Exif()
        exif[0x112] = 6
        self.shows(self.jxl(self.save("a.jpg", Image.fromarray(card()), exif=exif, quality=98)),
                   np.rot90(card(), -1))
        self.assertIn("truncated", self.refusal(self.write("b.jxl", self.read("a.jxl")[:-20])))

    def test_a_failure_is_one_line_that_does_not_blame_the_file(self):
        data = bytearray(self.read(self.jxl(self.picture("a.png", card()))))
        data[20:50] = b"\xff" * 30
        self.assertRegex(self.refusal(self.write("b.jxl", data)), r"\Ab.jxl: .*too new.*\n\Z")

    def test_an_animation(self):
        first, *rest = (Image.new("RGB", (8, 8), (grey, ) * 3) for grey in (50, 100, 150))
        self.save("a.png", first, save_all=True, append_images=rest, duration=[40, 200, 80])
        clip = self.decode(self.jxl("a.png", "-d", 0))
        self.assertEqual(clip.repeats, [1, 5, 2])
        self.near([picture.codes.mean() for picture in clip.pictures], [50, 100, 150])
