"""Uneven timestamps, final holds, colour tags and boxes of video files."""
import random
import struct

import numpy as np
from PIL import Image

from decoding import DecodingCase
from input_files import counted, counter, png_chunk


def with_entry_box(movie, kind, body):
    """Add a box to the sample entry of the only track of an MP4 whose index is at its end."""
    box = struct.pack(">I4s", 8 + len(body), kind) + body
    data = bytearray(movie)
    parents = [data.rindex(name) - 4 for name in b"moov trak mdia minf stbl stsd".split()]
    entry = parents[-1] + 16
    for at in (*parents, entry):
        struct.pack_into(">I", data, at, struct.unpack_from(">I", data, at)[0] + len(box))
    return bytes(data[:entry + 86] + box + data[entry + 86:])


def with_empty_packets(ogg, count):
    """Add packets of no bytes to the last page, whose granule position counts them (RFC 3533)."""
    at = ogg.rindex(b"OggS")
    page = bytearray(ogg[at:])
    page[27 + page[26]:27 + page[26]] = bytes(count)
    page[26] += count
    struct.pack_into("<Q", page, 6, struct.unpack_from("<Q", page, 6)[0] + count)
    page[22:26], crc = bytes(4), 0
    for byte in page:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ 0x104C11DB7 * (crc >> 31)
    struct.pack_into("<I", page, 22, crc)
    return ogg[:at] + page


class Steps(DecodingCase):
    def animation(self, name, times_ms):
        """Each picture's red and green give its number."""
        first, *rest = (Image.new("RGB", (2, 2), (n % 256, n // 256, 0))
                        for n in range(len(times_ms) - 1))
        return self.save(name, first, save_all=True, append_images=rest, lossless=True,
                         duration=[int(ms) for ms in np.diff(times_ms)])

    def numbers(self, name, **options):
        shown = self.decode(name, **options).shown
        return [int(p.codes[0, 0, 0] + 256 * p.codes[0, 0, 1]) for p in shown]

    def steps(self, name, **options):
        return np.diff(self.numbers(name, **options)).tolist()

    def test_rounded_and_jittering_times_give_steady_steps(self):
        chance = random.Random(1)
        for rate, step, jitter in ((60, 2, 0), (60, 2, 1), (60, 3, 1), (60, 4, 1), (50, 2, 1),
                                   (30, 2, 1), (24, 2, 1), (60000 / 1001, 2, 1), (72, 6, 1)):
            times = [round(n * 1000 / rate) + chance.randint(-jitter, jitter) for n in range(121)]
            for start in (0, 1 / rate / 2, 1):
                with self.subTest(rate=rate, step=step, jitter=jitter, start=start):
                    name = self.animation("a.webp", times)
                    self.assertEqual(set(self.steps(name, fps=rate / step, start=start)), {step})

    def test_hundredths_of_a_second_in_a_gif(self):
        for whole in (round, int):
            name = self.animation("a.gif", [10 * whole(n * 100 / 30) for n in range(61)])
            self.assertEqual(self.steps(name, fps=15), [2] * 29)

    def test_a_remuxed_recording(self):
        for rate in (60, 120):
            self.lavfi(counter(rate), "-frames:v", 48, "a.mkv")
            self.ffmpeg("-i", "a.mkv", "-c", "copy", "a.mp4")
            numbers = counted(self.decode("a.mp4", fps=rate / 2))
            self.assertEqual(np.diff(numbers).tolist(), [2] * 23)

    def test_a_pulldown_keeps_its_rhythm(self):
        name = self.animation("a.webp", [round(n * 1000 / 24) for n in range(49)])
        repeats = self.decode(name, fps=60).repeats
        self.assertEqual({a + b for a, b in zip(repeats, repeats[1:])}, {5})

    def test_a_drift_costs_one_odd_step(self):
        """600 pictures at 59.94 a second last 0.6 of a picture longer than at 60."""
        chance = random.Random(2)
        times = [round(n * 1001 / 60) + chance.randint(-1, 1) for n in range(601)]
        steps = self.steps(self.animation("a.webp", times), fps=30, start=0.004)
        self.assertEqual([step for step in steps if step != 2], [1])

    def test_a_variable_or_exact_source_keeps_its_timing(self):
        chance = random.Random(3)
        for name, delays in (("a.webp", range(11, 70)), ("a.gif", range(20, 70, 10)),
                             ("a.webp", [34])):
            times = np.cumsum([0] + chance.choices(delays, k=250))
            middles = np.arange(0.5, times[-1] * 0.03 - 1e-6) / 0.03
            self.assertEqual(self.numbers(self.animation(name, times), fps=30),
                             (np.searchsorted(times, middles + 1e-6) - 1).tolist())


class FinalHold(DecodingCase):
    """Five pictures at 25 a second, of which the last stays until 1 s."""
    HELD = [1, 1, 1, 1, 21]
    LONG_LAST = "-bsf:v", "setts=pts=PTS:dts=DTS:duration=if(eq(N\\,4)\\,21*DURATION\\,DURATION)"

    def five(self, *options):
        return self.lavfi(counter(25) + ",trim=end_frame=5", *options)

    def patched(self, name, marker, offset, form, value):
        data = bytearray(self.read(name))
        struct.pack_into(form, data, data.index(marker) + offset, value)
        return self.write(name, data)

    def held(self, name):
        self.assertEqual(self.decode(name).repeats, self.HELD, name)

    def test_empty_packets(self):
        empty = "-bsf:v", "noise=drop=gte(n\\,5)*lt(n\\,25)"
        self.lavfi(counter(25), "-frames:v", 26, "-c:v", "ffv1", *empty, "whole.avi")
        data = self.read("whole.avi")
        last = data.rindex(b"00dc", 0, data.index(b"idx1"))
        self.write("a.avi", (data[:last] + b"JUNK" + data[last + 4:]).replace(b"idx1", b"JUNK"))
        self.held(self.patched("a.avi", b"strh", 40, "<I", 25))
        theora = self.read(self.five("-g", 64, "a.ogv"))
        self.held(self.write("a.ogv", with_empty_packets(theora, 20)))
        empty = b"".join(struct.pack("<IQ", 0, number) for number in range(5, 25))
        self.write("b.ivf", self.read(self.five("-c:v", "libvpx", "a.ivf")) + empty)
        self.held("b.ivf")
        self.assertIn("truncated", self.refusal(self.write("b.ivf", self.read("b.ivf")[:-1])))

    def test_a_long_last_packet(self):
        self.five("-bf", 0, "short.mp4")
        self.ffmpeg("-i", "short.mp4", "-c", "copy", *self.LONG_LAST, "a.flv")
        self.held("a.flv")
        for name in ("a.mkv", "a.mov", "a.mp4"):
            for sound_s in (0, 0.1, 1, 2):
                with self.subTest(name, sound_s=sound_s):
                    sound = ("-f", "lavfi", "-i", f"sine=d={sound_s}") if sound_s else ()
                    self.ffmpeg("-i", "short.mp4", *sound, "-c:v", "copy", *self.LONG_LAST, name)
                    self.held(name)

    def test_the_duration_in_a_header(self):
        for name, sound in (("a.webm", ()), ("a.mkv", ("-f", "lavfi", "-i", "sine=d=0.2"))):
            self.patched(self.five(*sound, name), b"\x44\x89\x88", 3, ">d", 1000)
            self.held(name)
        self.held(self.patched(self.five("a.mp4"), b"mvhd", 20, ">I", 1000))
        self.five("-f", "lavfi", "-i", "sine=d=2", "a.mov")
        self.held(self.patched("a.mov", b"tkhd", 24, ">I", 1000))

    def test_longer_sound_a_late_start_and_a_guessed_length_are_no_hold(self):
        for kind in ("avi", "mkv", "webm", "mp4", "mov", "ogv", "nut", "flv"):
            with self.subTest(kind):
                codec = ("-c:a", "pcm_s16le") if kind == "avi" else ()
                self.five("-f", "lavfi", "-i", "sine=d=1", *codec, f"a.{kind}")
                self.assertEqual(self.decode(f"a.{kind}").repeats, [1] * 5)
                if kind not in ("avi", "ogv"):
                    self.five("-output_ts_offset", 3, f"b.{kind}")
                    self.assertEqual(self.decode(f"b.{kind}").repeats, [1] * 5)
        for kind in ("avi", "matroska"):
            piped = self.tool("ffmpeg", "-f", "lavfi", "-i", counter(25), "-t", 9, "-frames:v", 5,
                              "-f", kind, "-", text=False).stdout
            self.assertEqual(self.decode(self.write("piped", piped)).repeats, [1] * 5, kind)


class Tags(DecodingCase):
    def flat_video(self, code, pixels, *options):
        self.write("raw", bytes([code]) * 64 * 64 * (1 if pixels == "gray" else 3) * 2)
        self.ffmpeg("-f", "rawvideo", "-s", "64x64", "-pix_fmt", pixels, "-i", "raw", *options)
        return options[-1]

    def test_limited_rgb_by_tag_or_option(self):
        limited, full = 1, 2  # as dlpc_range numbers them
        for code, shown in ((235, 255), (16, 0), (89, 85)):
            for codec in ("libx264rgb -qp 0 a.mp4", "ffv1 a.mkv"):
                name = self.flat_video(code, "rgb24", "-color_range", "tv", "-c:v", *codec.split())
                self.near(self.quietly(name), shown)
                self.near(self.quietly(name, range=full), code)
            for pixels, codec in (("rgb24", "png a.mov"), ("rgb24", "qtrle a.mov"),
                                  ("gray", "ffv1 a.avi")):
                name = self.flat_video(code, pixels, "-c:v", *codec.split())
                self.near(self.quietly(name), code)
                self.near(self.quietly(name, range=limited), shown)
        self.near(self.quietly(self.flat("a.bmp", (235,) * 3, (4, 4)), range=limited), 235)

    def tagged_png(self, primaries, transfer):
        data = self.read(self.flat("a.png", (128,) * 3, (4, 4)))
        chunk = png_chunk(b"cICP", bytes((primaries, transfer, 0, 1)))
        return self.write("a.png", data[:33] + chunk + data[33:])

    def test_a_gamma_of_2_8(self):
        """(128 / 255) ^ 2.8 is 0.145, which sRGB codes as 106.3."""
        self.near(self.quietly(self.tagged_png(1, 5)), 106.3, 0.5)
        video = self.flat_video(128, "rgb24", "-c:v", "ffv1", "-color_trc", "gamma28", "a.mkv")
        self.near(self.quietly(video), 106.3, 0.5)

    def test_tags_that_are_not_supported_are_named_once(self):
        def warned(name, words):
            warnings = self.decode(name).warnings
            self.assertRegex(warnings, rf"{words}\).*\[color-ignored\]")
            self.assertEqual(warnings.count("warning"), 1)

        for primaries, transfer, words in (
                (1, 3, "transfer .code 3"), (1, 99, "transfer .code 99"),
                (10, 13, "primaries .code 10"), (200, 13, "primaries .code 200")):
            warned(self.tagged_png(primaries, transfer), words)
        for transfer in (1, 2, 4, 6, 7, 11, 12, 13, 14, 15):
            self.near(self.quietly(self.tagged_png(1, transfer)), 128)
        movie = self.read(self.flat_video(128, "yuv444p", "a.mp4"))
        for codes, words in (((77, 1, 1), "primaries .code 77"), ((1, 77, 1), "transfer .code 77"),
                             ((1, 1, 3), "matrix .code 3"), ((1, 1, 10), "matrix .code 10")):
            body = struct.pack(">4s3HB", b"nclx", *codes, 0)
            warned(self.write("b.mp4", with_entry_box(movie, b"colr", body)), words)
        self.ffmpeg("-i", "a.mp4", "-c", "copy", "-bsf:v",
                    "h264_metadata=transfer_characteristics=3", "a.mkv")
        warned("a.mkv", "transfer .code 3")

    def test_dolby_vision_needs_a_compatible_base_layer(self):
        movie = self.read(self.flat_video(128, "yuv444p", "a.mp4"))
        for profile, compatible in ((5, 0), (10, 0), (8, 4), (9, 2), (10, 1)):
            record = struct.pack(">BBHB19x", 1, 0, profile << 9 | 1 << 3 | 5, compatible << 4)
            self.write("b.mp4", with_entry_box(movie, b"dvvC" if profile > 7 else b"dvcC", record))
            if compatible:
                self.quietly("b.mp4")
            else:
                self.assertIn(f"Dolby Vision of profile {profile}", self.refusal("b.mp4"))


class Boxes(DecodingCase):
    def test_an_alpha_layer_is_found_by_its_box_and_not_by_a_title(self):
        self.quietly(self.lavfi("color=s=64x64:d=0.08", "-movflags", "faststart", "-metadata",
                                "title=Salmon logo auxiliary:alpha", "title.mp4"))
        movie = self.read(self.lavfi("testsrc2=d=0.2", "a.mp4"))
        self.assertGreater(movie.index(b"moov"), 4096)
        auxiliary = bytes(4) + b"urn:mpeg:hevc:2015:auxid:"  # 1 is alpha, and 2 is depth
        for box, body in ((b"almo", bytes(4)), (b"auxi", auxiliary + b"1\0")):
            self.write("b.mp4", with_entry_box(movie, box, body))
            self.assertIn("[alpha-ignored]", self.decode("b.mp4").warnings)
        self.quietly(self.write("b.mp4", with_entry_box(movie, b"auxi", auxiliary + b"2\0")))
