"""Every kind of ordinary file shows as a viewer shows it. Colours are 8-bit codes, rates 25 fps."""
import struct

import numpy as np
from PIL import Image, ImageCms, PngImagePlugin

from decoding import P3_AS_SRGB, P3_COLOUR, DecodingCase, srgb_codes
from input_files import (black_ink_profile, counted, counter, display_p3_profile,
                         linear_grey_profile, png_chunk, tiff)

RED, GREEN, BLUE, BLACK = (255, 0, 0), (0, 255, 0), (0, 0, 255), (0, 0, 0)


class Time(DecodingCase):
    def test_the_decoder_is_drained_and_equal_rates_map_one_to_one(self):
        for name, rate in (("a.mp4", 25), ("b.mkv", 60), ("c.mkv", 30000 / 1001), ("d.avi", 25),
                           ("e.ts", 25), ("f.flv", 30), ("g.h264", 24)):
            with self.subTest(name):
                self.lavfi(counter(rate), "-frames:v", 40, "-c:v",
                           "libx264", "-bf", 3, name)
                clip = self.decode(name, fps=rate)
                self.assertEqual(counted(clip), list(range(40)))
                self.assertEqual("timestamps" in clip.warnings, name == "g.h264")

    def test_an_output_frame_shows_the_picture_at_its_middle(self):
        self.lavfi(counter(60), "-frames:v", 36, "-c:v", "ffv1", "a.mkv")
        self.assertEqual(counted(self.decode("a.mkv", fps=30)), list(range(1, 36, 2)))
        self.assertEqual(counted(self.decode("a.mkv")), [int(2.4 * k + 1.201) for k in range(15)])
        self.assertEqual(self.decode("a.mkv", fps=120).repeats, [2] * 36)
        self.assertEqual(counted(self.decode("a.mkv", fps=0.5)), [35])

    def test_variable_rate(self):
        self.lavfi("testsrc=s=64x48:r=25:d=2,select='lt(n,5)+gte(n,45)'", "-fps_mode", "vfr", "a.mkv")
        self.assertEqual(self.decode("a.mkv").repeats, [1] * 4 + [41] + [1] * 5)

    def test_a_held_last_frame_keeps_its_duration(self):
        self.lavfi(counter(25), "-frames:v", 10, "-bf", 2, "a.mp4")
        self.ffmpeg("-i", "a.mp4", "-c", "copy", "-use_editlist", 0, "-bsf:v",
                    "setts=pts=PTS:dts=DTS:duration=if(eq(N\\,9)\\,25*DURATION\\,DURATION)", "held.mp4")
        self.assertAlmostEqual(len(self.decode("held.mp4").shown), 34, delta=2)

    def test_start_and_duration(self):
        self.lavfi(counter(5), "-frames:v", 50, "-g", 7, "-x264-params",
                   "open-gop=1:scenecut=0", "a.mp4")
        self.assertEqual(counted(self.decode("a.mp4", fps=5, start=1, duration=0.6)), [5, 6, 7])
        self.assertEqual(counted(self.decode("a.mp4", fps=5, start=8.2)), list(range(41, 50)))
        self.assertEqual(self.pack("a.mp4", "--start", 9, "--duration", 5)["clips"][0]["frames"], 25)
        self.assertRegex(self.decode("a.mp4", start=9, duration=5).warnings, "10000 ms.*--duration")
        self.assertEqual(self.decode("a.mp4", start=9, duration=1).warnings, "")
        message = self.dlpc("a.mp4", "--part", "DLP2021", "--start", 10, status=1).stderr
        self.assertIn("--start", message)
        self.assertEqual(self.decode(self.flat("a.png", RED), start=3, duration=2).repeats, [50])

    def test_valid_files_with_loose_ends_are_whole(self):
        self.lavfi(counter(25), "-frames:v", 50, "-g", 10, "-x264-params",
                   "open-gop=1:scenecut=0:b-adapt=0:repeat-headers=1", "whole.mp4")
        self.ffmpeg("-ss", 0.6, "-i", "whole.mp4", "-c", "copy", "edit.mp4")
        self.assertEqual(counted(self.decode("edit.mp4")), list(range(15, 50)))
        self.ffmpeg("-i", "whole.mp4", "-ss", 0.2, "-c", "copy", "-copyinkf", "open.ts")
        self.assertEqual(counted(self.decode("open.ts")), list(range(10, 50)))
        for name in ("sound.mp4", "sound.mkv", "sound.flv"):
            self.lavfi("sine=d=4", "-i", "whole.mp4", "-c:v", "copy", "-c:a", "aac", name)
            self.assertEqual(counted(self.decode(name)), list(range(50)))
        self.ffmpeg("-i", "whole.mp4", "-c", "copy", "-live", 1, "live.mkv")
        self.ffmpeg("-i", "whole.mp4", "-c", "copy", "-movflags", "frag_keyframe+empty_moov", "f.mp4")
        self.write("tail.mp4", (self.dir / "whole.mp4").read_bytes() + b"a device's own data")
        for name in ("live.mkv", "f.mp4", "tail.mp4"):
            self.assertEqual(counted(self.decode(name)), list(range(50)), name)

    def test_animations_keep_their_delays(self):
        first, *rest = (Image.new("RGB", (8, 8), colour) for colour in (RED, GREEN, BLUE))
        for name in ("a.gif", "a.png", "a.webp"):
            with self.subTest(name):
                self.save(name, first, save_all=True, append_images=rest, duration=[40, 80, 400],
                          lossless=True)
                clip = self.decode(name)
                self.assertEqual(clip.repeats, [1, 2, 10])
                self.near([picture.codes[0, 0] for picture in clip.pictures], [RED, GREEN, BLUE])
                self.save(name, first, save_all=True, append_images=rest, duration=0)
                self.assertEqual(self.decode(name, fps=100).repeats, [10, 10, 10])
        self.assertEqual(self.decode(self.save("one.gif", first)).repeats, [1])


class Colour(DecodingCase):
    def test_matrix_from_tag_size_or_option(self):
        graph = "color=0x20C040:s=64x{}:d=0.04,format=rgb24,scale=out_color_matrix=bt709,format=yuv420p"
        self.lavfi(graph.format(48), "-colorspace", "bt709", "-qp", 0, "tagged.mp4")
        self.lavfi(graph.format(576), "-qp", 0, "sd.mp4")
        self.lavfi(graph.format(578), "-qp", 0, "hd.mp4")
        for name in ("tagged.mp4", "hd.mp4"):
            self.near(self.decode(name).first, (32, 192, 64), 2)
            self.near(self.decode(name, matrix=1).first, (45, 218, 68), 2)
        self.near(self.decode("sd.mp4").first, (45, 218, 68), 2)

    def test_range_from_tag_or_option(self):
        self.lavfi("color=0x282828:s=64x48:d=0.04,format=rgb24,scale=out_range=pc,format=yuv444p10le",
                   "-color_range", "pc", "-c:v", "ffv1", "a.mkv")
        self.near(self.decode("a.mkv").first, 40, 0.3)
        self.near(self.decode("a.mkv", range=1).first, (40 - 16) * 255 / 219, 0.3)
        self.near(self.decode(self.flat("a.jpg", (40, 40, 40)), range=1).first, 28, 0.5)

    def test_black_and_white_are_exact_up_to_the_edge(self):
        """Samples are written as they are, since FFmpeg's scaler falls short of 16-bit white."""
        lit = np.arange(34)[:, None].repeat(66, 1) >= 16
        forms = {"yuv420p": (16, 235, 128, 33 * 17), "yuv411p": (16, 235, 128, 17 * 34),
                 "nv12": (16, 235, 128, 33 * 17), "yuv422p10le": (64, 940, 512, 33 * 34),
                 "yuv444p12le": (256, 3760, 2048, 66 * 34), "gray": (0, 255, 0, 0),
                 "gray12le": (0, 4095, 0, 0), "rgb565le": (0, 65535, 0, 0), "gbrp10le": (0, 1023, 0, 0)}
        for pixel_format, (black, white, neutral, chroma_samples) in forms.items():
            with self.subTest(pixel_format):
                plane = np.where(lit, white, black).ravel()
                rest = [plane] * 2 if "gbr" in pixel_format else [[neutral] * 2 * chroma_samples]
                samples = np.concatenate([plane, *rest]).astype("<u2" if white > 255 else "u1")
                self.ffmpeg("-f", "rawvideo", "-s", "66x34", "-pix_fmt", pixel_format, "-i",
                            self.write("raw", samples.tobytes()), "-c", "copy", "a.nut")
                self.near(self.decode("a.nut").first, 255 * lit[..., None].repeat(3, 2))

    def test_depth_and_gamma_of_png(self):
        deep = Image.fromarray(np.full((8, 8), 32900, np.uint16))
        self.near(self.decode(self.save("deep.png", deep)).first, 32900 / 257)
        for gamma, code in ((45455, 128), (100000, 188)):
            chunks = PngImagePlugin.PngInfo()
            chunks.add(b"gAMA", struct.pack(">I", gamma))
            self.save("a.png", Image.new("L", (8, 8), 128), pnginfo=chunks)
            self.near(self.decode("a.png").first, code)

    def test_grey_128_gives_22_percent_light(self):
        self.pack(self.flat("a.png", (128,) * 3), "--fit", "stretch")
        self.assertAlmostEqual(self.mirrors()[0].mean(), (128 / 255) ** 2.2, delta=0.003)

    def test_display_p3_however_it_is_stated(self):
        picture = Image.new("RGB", (16, 16), P3_COLOUR)
        for name in ("a.png", "a.jpg", "a.tif", "a.webp"):
            self.save(name, picture, icc_profile=display_p3_profile(), lossless=True)
            self.near(self.decode(name).first, P3_AS_SRGB, 2 if name == "a.jpg" else 0.6)
        plain = (self.dir / self.save("plain.png", picture)).read_bytes()
        chromaticities = struct.pack(">8I", 31270, 32900, 68000, 32000, 26500, 69000, 15000, 6000)
        for chunk in (png_chunk(b"cHRM", chromaticities), png_chunk(b"cICP", bytes((12, 13, 0, 1)))):
            self.write("b.png", plain[:33] + chunk + plain[33:])
            self.near(self.decode("b.png").first, P3_AS_SRGB, 0.6)
        self.ffmpeg("-i", "plain.png", "-c:v", "ffv1", "-color_primaries", "smpte432", "a.mkv")
        self.near(self.decode("a.mkv").first, P3_AS_SRGB, 0.6)

    def test_grey_and_cmyk_profiles(self):
        for name in ("a.jpg", "a.tif"):
            self.save(name, Image.new("L", (8, 8), 128), icc_profile=linear_grey_profile())
            self.near(self.decode(name).first, 188)
            self.save(name, Image.new("CMYK", (8, 8), (200, 0, 0, 102)), icc_profile=black_ink_profile())
            self.near(self.decode(name).first, srgb_codes(((60 + 16) / 116) ** 3), 1.5)

    def test_an_srgb_profile_changes_nothing_and_a_bad_one_warns(self):
        ramp = Image.linear_gradient("L").convert("RGB")
        srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
        for profile, warns in ((srgb, False), (srgb[:100], True)):
            clip = self.decode(self.save("a.tif", ramp, icc_profile=profile))
            self.near(clip.first, np.asarray(ramp))
            self.assertEqual("ICC" in clip.warnings, warns)

    def test_hdr_is_tone_mapped_with_one_note(self):
        # BT.2408, table 1: an 18% grey card, 26 of 203 cd/m2, is at 38% of PQ and of HLG.
        for transfer in ("smpte2084", "arib-std-b67"):
            self.lavfi(f"color=s=16x16:d=0.2,format=yuv444p10le,geq={64 + 0.38 * 876}:512:512",
                       "-c:v", "ffv1", "-color_trc", transfer, "-colorspace", "bt2020nc", "a.mkv")
            clip = self.decode("a.mkv")
            self.near(clip.first, srgb_codes(26 / 203), 1.5)
            self.assertEqual(clip.warnings.count("tone-mapped"), 1)

    def test_floating_point_is_light(self):
        values = np.array([[[0], [0.25], [1], [7], [-1], [np.nan]]])
        for kind in ("<f2", "<f4", "<f8"):
            clip = self.decode(self.write("a.tif", tiff(values.astype(kind), {262: 1, 339: 3})))
            self.assertEqual(clip.pictures[0].kind, "linear16")
            self.near(clip.first[0, :, 0], [0, 63.75, 255, 255, 0, 0], 0.01)
        self.lavfi("color=s=8x8,format=gbrpf32le,geq=r=0.25:g=0.5:b=1", "-frames:v", 1, "a.exr")
        clip = self.decode("a.exr")
        self.assertEqual(clip.pictures[0].kind, "linear16")
        self.near(clip.first, (63.75, 127.5, 255), 0.01)

    def test_other_kinds_of_still_are_found_by_content(self):
        colour = (200, 100, 50)
        for name, mode in (("a.bmp", "RGB"), ("a.tga", "RGB"), ("a.ppm", "RGB"), ("a.jpg", "CMYK"),
                           ("a.tif", "CMYK"), ("a.png", "P"), ("a.webp", "RGB")):
            for size in ((1, 1), (33, 17)):
                with self.subTest(f"{name} {size}"):
                    picture = Image.new("RGB", size, colour).convert(mode, palette=Image.ADAPTIVE)
                    (self.dir / self.save(name, picture, lossless=True)).rename(self.dir / "a.mp4")
                    clip = self.decode("a.mp4")
                    self.assertEqual((clip.first.shape[1::-1], clip.repeats), (size, [1]))
                    self.near(clip.first, colour, 1)
        self.near(self.decode(self.save("grey.jpg", Image.new("L", (9, 9), 77))).first, 77)


class Alpha(DecodingCase):
    def test_hidden_colour_never_shows(self):
        pixels = np.full((32, 32, 4), (255, 255, 255, 0))
        pixels[8:24, 8:24] = (255, 0, 0, 255)
        source = self.picture("alpha.png", pixels)
        forms = {"vp9.webm": "-c:v libvpx-vp9 -pix_fmt yuva420p -lossless 1",
                 "vp8.webm": "-c:v libvpx -pix_fmt yuva420p -auto-alt-ref 0 -crf 4 -qmax 4 -qmin 0",
                 "prores.mov": "-c:v prores_ks -profile:v 4444 -pix_fmt yuva444p10le",
                 "rle.mov": "-c:v qtrle", "png.mov": "-c:v png", "a.tga": "",
                 "a.tiff": "", "a.webp": "-lossless 1"}
        for name, options in forms.items():
            self.ffmpeg("-i", source, *options.split(), name)
        for name in (source, self.save("a.gif", Image.fromarray(pixels.astype(np.uint8))), *forms):
            with self.subTest(name):
                codes = self.decode(name, background=0x000080).first
                self.near(codes[12:20, 12:20], RED, 4)
                self.near(codes[pixels[..., 3] == 0], (0, 0, 128), 1 if "vp8" in name else 0)

    def test_half_transparent_white_is_grey_128(self):
        for value, extra in ((255, 2), (128, 1)):
            pixels = np.full((4, 4, 4), (value, value, value, 128), np.uint8)
            self.near(self.decode(self.write("a.tif", tiff(pixels, {262: 2, 338: extra}))).first, 128)
        self.near(self.decode(self.write("a.tif", tiff(pixels // 2, {262: 2, 338: 0}))).first, 64)

    def test_disposal_and_blending(self):
        frames = [Image.new("RGBA", (16, 8)) for _ in range(2)]
        for index, frame in enumerate(frames):
            frame.paste(RED + (255,), (8 * index, 0, 8 * index + 8, 8))
        for name, disposal, left in (("a.gif", 2, BLACK), ("a.png", 1, BLACK), ("b.png", 0, RED)):
            self.save(name, frames[0], save_all=True, append_images=frames[1:], duration=40,
                      disposal=disposal, blend=1)
            self.near([p.codes[0, ::8] for p in self.decode(name).shown], [[RED, BLACK], [left, RED]])


class Shape(DecodingCase):
    MARKED = np.pad(np.full((8, 16, 3), RED), ((0, 24), (0, 48), (0, 0))).astype(np.uint8)
    # What each value of the Orientation tag asks of a viewer, by the TIFF specification.
    TURNS = {1: lambda a: a, 2: np.fliplr, 3: lambda a: np.rot90(a, 2), 4: np.flipud,
             5: lambda a: a.swapaxes(0, 1), 6: lambda a: np.rot90(a, -1),
             7: lambda a: np.rot90(a, 2).swapaxes(0, 1), 8: np.rot90}

    def test_orientation_tags(self):
        for value, turn in self.TURNS.items():
            exif = Image.Exif()
            exif[0x112] = value
            names = [self.save(name, Image.fromarray(self.MARKED), exif=exif, lossless=True,
                               quality=100, subsampling=0) for name in ("a.jpg", "a.png", "a.webp")]
            for name in (*names, self.write("a.tif", tiff(self.MARKED, {262: 2, 274: value}))):
                with self.subTest(f"{name} {value}"):
                    self.near(self.decode(name).first, turn(self.MARKED), 2)

    def test_the_whole_display_matrix(self):
        self.ffmpeg("-i", self.picture("a.png", self.MARKED), "-c:v", "png", "plain.mov")
        data = (self.dir / "plain.mov").read_bytes()
        at = data.index(b"tkhd") + 44
        matrices = {2: (-1, 0, 0, 1), 3: (-1, 0, 0, -1), 4: (1, 0, 0, -1), 5: (0, 1, 1, 0),
                    6: (0, 1, -1, 0), 7: (0, -1, -1, 0), 8: (0, -1, 1, 0)}
        for value, (a, b, c, d) in matrices.items():
            matrix = struct.pack(">5i", a << 16, b << 16, 0, c << 16, d << 16)
            self.write("a.mov", data[:at] + matrix + data[at + 20:])
            self.near(self.decode("a.mov").first, self.TURNS[value](self.MARKED))

    def test_pixel_aspect_reaches_the_mirrors(self):
        self.lavfi("color=white:s=32x32:d=0.04,setsar=2", "a.mp4")
        self.pack("a.mp4", part="DLP2010")
        lit = self.mirrors()[0][..., 0] > 0.5
        self.assertAlmostEqual(lit.any(0).sum() / lit.any(1).sum(), 2, delta=0.01)

    def test_a_size_change_in_joined_recordings(self):
        parts = [self.lavfi(f"color=white:s={size}:d=0.2", "-c:v", "libx264", f"{size}.h264")
                 for size in ("64x48", "32x64")]
        self.write("a.h264", b"".join((self.dir / name).read_bytes() for name in parts))
        self.assertEqual([p.width for p in self.decode("a.h264").shown], [64] * 5 + [32] * 5)

    def test_fields_do_not_comb_and_still_detail_stays(self):
        # A bar moves 4 pixels a field; beside it are still lines, one row thick.
        self.lavfi("color=s=96x32:r=50:d=0.2,format=gray,"
                   "geq='255*if(gte(X,64),mod(Y,2),between(X,4*N,4*N+7))',"
                   "tinterlace=interleave_top,setfield=tff", "-top", 1, "-c:v", "ffv1", "a.mkv")
        for fps, step in ((25, 8), (50, 4)):
            shown = self.decode("a.mkv", fps=fps).shown
            self.assertEqual(len(shown), fps // 5)
            for index, picture in enumerate(shown):
                expected = np.zeros((32, 96))
                expected[:, step * index : step * index + 8] = expected[1::2, 64:] = 255
                self.near(picture.codes[..., 0], expected)


class Kinds(DecodingCase):
    def test_cover_art_is_not_the_video(self):
        self.lavfi("color=red:s=64x48:d=0.4", "-f", "lavfi", "-i", "color=blue:s=128x128:d=0.04",
                   "-map", 0, "-map", 1, "-c:v:1", "mjpeg", "-disposition:v:1", "attached_pic", "a.mp4")
        data = (self.dir / "a.mp4").read_bytes()
        track, cover = data.rindex(b"trak") - 4, data.rindex(b"udta") - 4
        self.write("a.mp4", data[:track] + data[cover:] + data[track:cover])  # the cover is stream 0
        self.near([picture.codes[0, 0] for picture in self.decode("a.mp4").shown], [RED] * 10, 3)

    def test_tiff_pages_are_frames_and_thumbnails_are_not(self):
        pages = [tiff(np.full((2, 2, 1), code, np.uint8), {262: 1, 254: int(code == 99)})
                 for code in (99, 10, 99, 20)]
        self.tool("tiffcp", *(self.write(f"{i}.tif", page) for i, page in enumerate(pages)), "a.tif")
        self.assertEqual([picture.codes.max() for picture in self.decode("a.tif").shown], [10, 20])

    def test_tiff_layouts(self):
        pixels = np.random.default_rng(5).integers(0, 65536, (21, 37, 3)).astype("<u2")
        self.write("deep.tif", tiff(pixels, {262: 2}))
        self.write("flat.tif", tiff((pixels >> 8).astype(np.uint8), {262: 2}))
        for name, options in (("deep.tif", "-B -c zip:2 -r 5"), ("deep.tif", "-8 -t -w 16 -l 16"),
                              ("flat.tif", "-p separate -c lzw -r 4")):
            self.tool("tiffcp", *options.split(), name, "a.tif")
            self.near(self.decode("a.tif").first, pixels / 257 if "deep" in name else pixels >> 8)

    def test_sequences(self):
        (self.dir / "clip").mkdir()
        for number in (1, 2, 3, 10):
            self.flat(f"clip/f{number}.png", (number,) * 3, (4, 4))
            self.flat(f"g {number:04}.bmp", (number,) * 3, (4, 4))
        for clutter in (".DS_Store", "._f1.png", "Thumbs.db", "notes.txt"):
            self.write(f"clip/{clutter}", b"clutter")
        for name in ("clip", "clip/f%d.png", "g %04d.bmp"):
            clip = self.decode(name, fps=60)
            self.assertEqual([picture.codes.max() for picture in clip.shown], [1, 2, 3, 10])
            self.assertEqual(clip.warnings.count("6 missing"), 1)
            self.assertEqual("skipped notes.txt" in clip.warnings, name == "clip")
        self.near([p.codes.max() for p in self.decode("clip", start=0.04, duration=0.08).shown], [2, 3])
        self.write("clip/f4.png", b"")
        self.assertRegex(self.dlpc("clip", "--part", "DLP2021", status=1).stderr, "frame 3.*f4.png")

    def test_motion_jpeg_is_a_clip(self):
        self.lavfi(counter(25), "-frames:v", 5, "a.mjpeg")
        self.assertEqual(counted(self.decode("a.mjpeg")), list(range(5)))

    def test_a_name_is_only_a_name(self):
        video = (self.dir / self.lavfi("color=red:s=16x16:d=0.08", "a.mp4")).read_bytes()
        for name in ("concat:a.mp4|a.mp4", "100% é%04d.mp4", "file:b.png"):
            self.assertEqual(self.decode(self.write(name, video)).repeats, [1, 1])

    def test_threads_do_not_change_the_pixels(self):
        self.lavfi("testsrc2=s=128x96:d=0.4", "-pix_fmt", "yuv420p10le", "a.mp4")
        one, four = ([p.codes for p in self.decode("a.mp4", threads=n).shown] for n in (1, 4))
        self.near(one, four)
