"""The specification is enough: a decoder and a writer made from it alone agree with the player."""
import itertools
import re

import numpy as np
from PIL import Image

from harness import PARTS, ROOT, SAMPLE, Case
from second_decoder import ALL_OFF, CELLS, LEFT, LZ4, NO_CLIP, SPARSE, Flash, Refused
from second_writer import SECTOR, SLOT_TICKS, Draft, lz4_run, payload, random_clip

LEDS = (None, "red", "green", "blue", "white")
FLAGS = range(0, 64, 4)
LAGS = range(18)
STREAM_MODES = {"held frame", "shared record", "plane off", "0 references",
                *(f"flags {flags}" for flags in FLAGS), *(f"lag {lag}" for lag in LAGS)}
REFERENCE_MODES = {"1 references", "2 references", "3 references", "this frame", "frame before"}

# Two blocks of bytes as they are, for an array of 16 x 8.
TINY = (8, 16)
DATA = bytes(range(1, 17))
PLAIN = b"\0\0" + DATA


def tiny(*frames, shape=TINY, **options):
    return Draft(shape, [list(frames) or [[PLAIN, None]]], **options).image()


def patched(*patch):
    return tiny(patches=[patch])


def referring(reference):
    return bytes([1, 0, reference]) + DATA


def lz4(*runs, shape=TINY):
    return tiny([bytes([LZ4, 0]) + b"".join(runs)], shape=shape)


class SpecCase(Case):
    def played(self, flash, clip):
        """The player's planes, as frames x planes x rows x columns."""
        files = self.dump("planes", "--clip", clip.name)
        # Sub-frame a's planes come first in a frame.
        files.sort(key=lambda png: (png.name.split("-")[1], png.stem.endswith("-b"), png.name))
        planes = []
        for png in files:
            with Image.open(png) as picture:
                planes.append(np.array(picture, bool))
        return np.reshape(planes, (clip.frames, -1, flash.catalog.rows, flash.catalog.columns))

    def assert_shows(self, image, *clips):
        """Both readers give these planes for each clip."""
        (self.dir / "out.bin").write_bytes(image)
        flash = Flash(image)
        self.assertEqual(len(flash.clips), len(clips))
        for clip, known in zip(flash.clips, clips):
            self.assertTrue(np.array_equal(flash.frames(clip), known), "the second decoder differs")
            self.assertTrue(np.array_equal(self.played(flash, clip), known), "the player differs")
        return flash


class PackedImages(SpecCase):
    def agree(self):
        """Compare both readings of out.bin, and return the second decoder's."""
        flash, told = Flash((self.dir / "out.bin").read_bytes()), self.inspect()
        self.compare_catalog(flash, told)
        for sequence, told_sequence in zip(flash.sequences, told["sequences"], strict=True):
            self.compare_sequence(sequence, told_sequence, 1e9 / flash.catalog.tick_hz)
        for clip, told_clip in zip(flash.clips, told["clips"], strict=True):
            self.compare_clip(clip, told_clip)
            self.assertEqual(len(flash.rest(clip)), clip.rest_planes)
            frames = flash.frames(clip)
            self.assertTrue(np.any(frames))
            self.assertTrue(np.array_equal(frames, self.played(flash, clip)))
        return flash

    def compare_catalog(self, flash, told):
        c = flash.catalog
        read = {
            "format_version": f"1.{flash.minor}", "part": flash.part, "metadata": flash.metadata,
            "profile": ("stream", "store")[c.profile], "columns": c.columns, "rows": c.rows,
            "load_ns": c.load_ticks * 1e9 / c.tick_hz,
            "settle_ns": c.settle_ticks * 1e9 / c.tick_hz,
            "fpga": {"address": 0, "bytes": c.bitstream_bytes} if c.bitstream_bytes else None,
            "autoplay": None if c.autoplay == NO_CLIP else flash.clips[c.autoplay].name,
        }
        self.assertEqual(read, {key: told[key] for key in read})

    def compare_sequence(self, sequence, told, tick_ns):
        starts = itertools.accumulate((slot.ticks for slot in sequence.slots), initial=0)
        slots = [{
            "start_ns": start * tick_ns, "duration_ns": slot.ticks * tick_ns,
            "plane": None if slot.plane == ALL_OFF else slot.plane, "invert": bool(slot.invert),
            "led": LEDS[slot.led], "lit_ns": slot.lit_ticks * tick_ns, "position": slot.position,
        } for slot, start in zip(sequence.slots, starts)]
        self.assertEqual((sequence.frame_ticks * tick_ns, sequence.planes, slots),
                         (told["frame_ns"], told["planes"], told["slots"]))

    def compare_clip(self, clip, told):
        rest = {"seconds": clip.rest_ms / 1000,
                "duty": {"min": clip.rested_min / 100, "max": clip.rested_max / 100}}
        read = {
            "name": clip.name, "address": clip.address, "bytes": clip.bytes, "frames": clip.frames,
            "fps": clip.frames_per_ks / 1000, "sequence": clip.sequence,
            "loop": bool(clip.flags & 1),
            "duty": {"min": clip.duty_min / 100, "max": clip.duty_max / 100},
            "quality": clip.quality / 100, "rest": rest if clip.rest_planes else None,
        }
        self.assertEqual(read, {key: told[key] for key in read})

    def assert_moves_in_the_dark(self, slots):
        moves = [b for a, b in itertools.pairwise(slots) if a.position != b.position]
        self.assertEqual({slot.led for slot in [slots[0], *moves]}, {0})

    def test_every_part_in_both_profiles(self):
        seen = set()
        for part, profile in itertools.product(PARTS, ("stream", "store")):
            with self.subTest(part=part, profile=profile):
                self.pack(SAMPLE, "--profile", profile, "--start", "1.5", "--duration", "0.08",
                          "--fps", "25", "--bits", "2" if part == "DLP3310" else "4", part=part)
                flash = self.agree()
                self.assertEqual(flash.sequences[0].positions, 2 if part == "DLP3310" else 1)
                if part == "DLP3310":
                    self.assert_moves_in_the_dark(flash.sequences[0].slots)
                seen |= flash.seen
        self.assertLessEqual({"this frame", "frame before"}, seen)

    def test_mono_with_held_frames_and_balance(self):
        self.pack(SAMPLE, "--mono", "--start", "1.5", "--duration", "0.08", "--fps", "50",
                  "--balance", "30", "--loop", "--autoplay", "none")
        flash = self.agree()
        self.assertIn("held frame", flash.seen)
        slots = flash.sequences[0].slots
        self.assertEqual({LEDS[slot.led] for slot in slots if slot.lit_ticks}, {"white"})
        self.assertTrue(any(slot.invert for slot in slots))

    def test_several_lz4_blocks_from_liblz4(self):
        tile = np.random.default_rng(1).integers(0, 2, (480, 64)) * 255
        self.pack(self.picture("tiles.png", np.tile(tile, 14)[:, :854]), "--mono", "--bits", "1",
                  part="DLP2010")
        self.assertIn("several LZ4 blocks", self.agree().seen)

    def test_a_bitstream_and_a_catalog_too_large_for_its_sector(self):
        words = "FF" * 32 + "AA995566" + "20000000" * 2500 + "300080010000000D" + "20000000" * 4
        (self.dir / "top.bin").write_bytes(bytes.fromhex(words))
        self.pack(self.flat("grün.png", "#40c060"), self.flat("grey.png", "#666666"),
                  "--bits", "3", "--fpga", "top.bin", "--set", "notes=" + "é" * 3000,
                  "--set", "serial=7")
        flash = self.agree()
        self.assertEqual(flash.catalog.first_header, 3 * SECTOR)
        self.assertGreaterEqual(flash.catalog_address, 5 * SECTOR)


class WrittenImages(SpecCase):
    def test_every_flag_with_every_lag(self):
        rng = np.random.default_rng(1)
        for shape, store in ((37, 21), True), ((19, 67), False):
            with self.subTest(store=store):
                frames, shown = random_clip(shape, 7, itertools.product(FLAGS, LAGS), store, rng)
                flash = self.assert_shows(Draft(shape, [frames], store).image(), shown)
                self.assertEqual(flash.seen, STREAM_MODES | (REFERENCE_MODES if store else set()))

    def test_extreme_shapes_and_plane_counts(self):
        rng = np.random.default_rng(2)
        # 128 x 256 is exactly one group of 512 blocks, and 131 x 250 a little more.
        cases = ((1, 1), 96), ((1, 2048), 1), ((2048, 1), 2), ((128, 256), 3), ((131, 250), 3)
        for shape, planes in cases:
            with self.subTest(shape=shape):
                modes = [(flags, rng.choice(LAGS)) for flags in FLAGS] * (1 + planes // 8)
                frames, shown = random_clip(shape, planes, modes, True, rng)
                self.assert_shows(Draft(shape, [frames]).image(), shown)

    def test_lz4_blocks(self):
        rng = np.random.default_rng(3)
        # Without masks the first shape is exactly two LZ4 blocks.
        for shape in (256, 768), (301, 701):
            with self.subTest(shape=shape):
                noise = rng.integers(0, 2, shape, np.uint8)
                planes = [noise, np.resize(noise[:24], shape), np.ones_like(noise)] * 2
                flags = [LZ4] * 3 + [LZ4 | SPARSE | CELLS | LEFT] * 3
                frame = [payload(plane, f, 0, [], rng) for plane, f in zip(planes, flags)]
                flash = self.assert_shows(Draft(shape, [[frame]]).image(), [planes])
                self.assertIn("several LZ4 blocks", flash.seen)

    def test_a_higher_minor_version_plays_but_is_not_rewritten(self):
        rng = np.random.default_rng(4)
        clips = [random_clip(TINY, 2, [(SPARSE, 1)] * 4, True, rng) for _ in range(3)]
        additions = ("header", 10, "H", 7), ("clip", 30, "B", 0xFE), ("clip", 54, "H", 0xFFFF)
        image = Draft(TINY, [frames for frames, _ in clips], entry_bytes=75, patches=additions,
                      recipe=b"a-later-key=1\ndither=a-later-kind\n").image()
        self.assert_shows(image, *(shown for _, shown in clips))
        self.dlpc("verify", "out.bin")
        self.assertEqual(len(self.dump("preview")), len(clips[0][1]))
        self.assertEqual(self.inspect()["format_version"], "1.7")
        self.assertIn("1.7", self.dlpc("update", "out.bin", "--set", "a=b", status=1).stderr)
        self.assertEqual((self.dir / "out.bin").read_bytes(), image)

    def test_the_first_whole_header_is_used(self):
        good = tiny()
        shown = Flash(good).frames(Flash(good).clips[0])
        for name, image in {
            "first erased": b"\xff" * SECTOR + good[SECTOR:],
            "first part invalid": patched("catalog", 50, "H", 1)[:SECTOR] + good[SECTOR:],
            "second of a higher major": good[:SECTOR] + patched("header", 8, "H", 3)[SECTOR:],
        }.items():
            with self.subTest(name):
                self.assert_shows(image, shown)


class ForbiddenImages(Case):
    """Every CRC is right, so each image is refused for the one rule that it breaks."""

    def assert_refused(self, images):
        for name, image in images.items():
            with self.subTest(name):
                (self.dir / "out.bin").write_bytes(image)
                self.assertIn("does not allow", self.dlpc("verify", "out.bin", status=1).stderr)
                with self.assertRaises(Refused):
                    flash = Flash(image)
                    flash.frames(flash.clips[0])
                    flash.rest(flash.clips[0])

    def test_their_lawful_neighbours_pass(self):
        for image in (
            tiny([PLAIN, referring(0)], [referring(0x81), None], rest=(PLAIN, None)),
            tiny(store=False, number=lambda value: bytes([value | 128, 128, 128, 128, 0])),
            lz4(lz4_run(b"ab", 2, 14), b"\x0f"),
            lz4(lz4_run(b"a", 1, 12287), b"\0", lz4_run(b"b" * 128), shape=(128, 776)),
        ):
            (self.dir / "out.bin").write_bytes(image)
            self.dlpc("verify", "out.bin")
            flash = Flash(image)
            self.assertTrue(np.any(flash.frames(flash.clips[0])))

    def test_references(self):
        self.assert_refused({
            "in stream": tiny([PLAIN, referring(0)], store=False),
            "forward": tiny([referring(1), PLAIN]),
            "to itself": tiny([PLAIN, referring(1)]),
            "to the frame before frame 0": tiny([PLAIN, referring(0x80)]),
            "beyond the planes": tiny([PLAIN, None], [referring(0x82), None]),
            "in a rest plane": tiny(rest=(PLAIN, referring(0))),
        })

    def test_lz4(self):
        two_blocks = (128, 776)
        self.assert_refused({
            "distance 0": lz4(lz4_run(b"ab", 0, 14), b"\0"),
            "distance before the start": lz4(lz4_run(b"ab", 3, 14), b"\0"),
            "distance into the block before": lz4(lz4_run(b"a", 1, 12287), b"\0",
                                                  lz4_run(b"b", 2, 127), b"\0", shape=two_blocks),
            "match across blocks": lz4(lz4_run(b"a", 1, 12415), b"\0", shape=two_blocks),
            "ends in a match": lz4(lz4_run(b"ab", 2, 14)),
            "left over": lz4(lz4_run(b"ab", 2, 15), b"\0"),
            "empty last block": lz4(lz4_run(b"a", 1, 12287), b"\0\0", shape=(128, 768)),
        })

    def test_records(self):
        self.assert_refused({
            "left over": tiny([PLAIN + b"\0"]),
            "left over after masks": tiny([bytes([SPARSE, 0, 0, 0])]),
            "too short": tiny([PLAIN[:-1]]),
            "flag 6": tiny([b"\x40\0" + DATA]),
            "flag 7": tiny([b"\x80\0" + DATA]),
            "lag 18": tiny([b"\0\x12" + DATA]),
            "number of 2^32": tiny(number=lambda value: bytes([value | 128, 128, 128, 128, 16])),
        })

    def test_catalog(self):
        self.assert_refused({
            "profile 2": patched("catalog", 0, "B", 2),
            "short clip entries": patched("catalog", 42, "H", 55),
            "text outside": patched("catalog", 60, "I", 999),
            "metadata without its 00": patched("catalog", 68, "I", 1),
            "frame table outside": patched("clip", 12, "I", 2),
            "ticks that are not the sum": patched("sequence", 4, "I", 2 * SLOT_TICKS + 1),
            "lit too long": patched("slot", 4, "I", SLOT_TICKS - 9),
            "lit without an LED": patched("slot", 9, "B", 0),
            "no such plane": patched("slot", 8, "B", 2),
            "no such position": patched("slot", 11, "B", 1),
        })

    def test_a_higher_major_version_stops_the_search(self):
        image = patched("header", 8, "H", 3)[:SECTOR] + tiny()[SECTOR:]
        (self.dir / "out.bin").write_bytes(image)
        self.assertIn("3.0", self.dlpc("play", "out.bin", status=1).stderr)
        self.assertRaisesRegex(Refused, "higher major", Flash, image)


class WorkedExample(SpecCase):
    def test_the_hex_gives_the_drawn_planes(self):
        text = (ROOT / "formats/open/SPEC.md").read_text().split("## Worked example")[1]
        image = bytearray()
        line_of_hex = r"^(\w{4})  (?:((?:[0-9A-F]{2} )+) |the same (\d+) bytes as at (\w{4}))"
        for address, data, count, source in re.findall(line_of_hex, text, re.M):
            self.assertGreaterEqual(int(address, 16), len(image))
            image = image.ljust(int(address, 16), b"\xff")
            image += bytes.fromhex(data) if data else image[int(source, 16):][:int(count)]
        drawn = [[[mirror == "#" for mirror in row] for row in line.split()]
                 for line in re.findall(r"^[.# ]{54}$", text, re.M)]
        a, c, b = np.transpose(drawn, (1, 0, 2))
        self.assert_shows(image, [[a, b], [a, b], [c, b]])
        self.assertEqual(self.dlpc("verify", "out.bin").stderr, "")
        self.dlpc("play", "out.bin", "--plays", "2")
