"""The timing proof: cases worked by hand from SPEC.md, and how the packer meets them."""
import collections
import itertools
import json

import numpy as np

from harness import SAMPLE, Case
from second_decoder import LZ4, SPARSE, Flash
from second_model import Model
from second_writer import HELD, lz4_run, with_crc
from timed_images import core_recipe, hard_frames, timed_image

# One group of eight blocks. These images have a tick and a flash byte of 1 us unless they say not.
SHAPE = (8, 64)
FULL = bytes([0, 0]) + bytes(range(1, 65))  # a record of 1 + 2 + 64 + 4 = 71 bytes
OTHER = bytes([0, 0]) + bytes(range(2, 66))
EMPTY = bytes([SPARSE, 0, 0])               # a record of 8 bytes
CORE = {"recipe": core_recipe(), "flash_rate": 240_000_000, "tick_hz": 120_000_000}


class Proof(Case):
    def verify(self, image, status=0):
        (self.dir / "out.bin").write_bytes(image)
        return self.dlpc("verify", "out.bin", "--json", status=status)

    def just_in_time(self, image_with, ticks, clip="clip0", frame=0):
        """The image is in time with `ticks`, and late in that frame with one fewer."""
        verdict = json.loads(self.verify(image_with(ticks)).stdout)
        self.assertEqual(verdict["flash_margin_ns"], 0)
        self.assertEqual((verdict["margin_clip"], verdict["margin_frame"]), (clip, frame))
        refusal = self.verify(image_with(ticks - 1), status=3).stderr
        self.assertRegex(refusal, f"clip '{clip}', frame {frame} .* late")

    def test_a_plane_is_read_in_the_slot_before_its_own(self):
        frames = [[EMPTY, EMPTY, EMPTY], [EMPTY, FULL, EMPTY]]
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[t, 30, 500]]), 71, frame=1)

    def test_every_showing_of_a_plane_counts(self):
        frames = [[EMPTY, FULL]]
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[500, 30, t, 30, 500, 30]]), 71)

    def test_a_first_slot_follows_the_last(self):
        frames = [[EMPTY, EMPTY], [EMPTY, None], [FULL, EMPTY]]
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[500, t]]), 71, frame=2)

    def test_any_clip_may_follow_any_other(self):
        light, heavy = [[EMPTY, EMPTY]], [[FULL, EMPTY]]
        self.just_in_time(lambda t: timed_image(SHAPE, [light, heavy], [[500, t], [30, 500]]), 71,
                          clip="clip1")
        self.just_in_time(lambda t: timed_image(SHAPE, [heavy, light], [[30, 500], [500, t]]), 71)

    def test_only_frame_0_follows_another_clip(self):
        clips = [[[EMPTY, EMPTY]], [[EMPTY, EMPTY], [FULL, EMPTY]]]
        self.just_in_time(lambda t: timed_image(SHAPE, clips, [[500, 30], [30, t]]), 71, "clip1", 1)

    def test_store_reads_a_frame_in_a_frame(self):
        frames = [[EMPTY, None], [EMPTY, EMPTY], HELD, [FULL, FULL]]
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[t, 42]], store=True),
                          100, frame=3)

    def test_store_reads_frame_0_while_another_clip_ends(self):
        clips = [[[EMPTY, EMPTY], HELD], [[FULL, OTHER], HELD]]
        self.just_in_time(lambda t: timed_image(SHAPE, clips, [[t, 42], [500, 42]], store=True),
                          100, "clip1")

    def after_a_short_last_slot(self, ticks, minor=1):
        """Frame 1 of clip 1 has the last slot of clip 0, and 100 ticks of its own frame 0."""
        clips = [[[EMPTY, EMPTY], HELD], [[EMPTY, EMPTY], [FULL, OTHER]]]
        return timed_image(SHAPE, clips, [[500, ticks], [100, 400]], store=True, minor=minor)

    def test_store_has_less_than_a_frame_after_a_change_of_sequence(self):
        self.just_in_time(self.after_a_short_last_slot, 42, "clip1", 1)

    def test_a_still_passes_that_shortfall_on(self):
        clips = [[[EMPTY, EMPTY], HELD], [[EMPTY, EMPTY]], [[FULL, OTHER], HELD]]
        self.just_in_time(lambda t: timed_image(SHAPE, clips, [[500, t], [100, 400], [500, 500]],
                                                store=True), 42, "clip2")

    def test_version_1_0_gets_a_warning_for_it(self):
        done = self.verify(self.after_a_short_last_slot(40, minor=0))
        self.assertIn("clip 'clip1', frame 1 can be 2.0 us late just after a change", done.stderr)
        self.assertEqual(self.verify(self.after_a_short_last_slot(42, minor=0)).stderr, "")

    def test_such_an_image_still_takes_a_clip(self):
        self.verify(self.after_a_short_last_slot(40, minor=0))
        update = "update", "out.bin", "--clip", "new", self.flat("flat.png", "white", (64, 8))
        self.dlpc(*update, "--strict", status=1)
        self.assertIn("'clip1' can be late just after a change", self.dlpc(*update).stderr)
        self.assertEqual(self.inspect()["format_version"], "1.1")
        self.assertIn("clip 'clip1', frame 1 can be", self.dlpc("verify", "out.bin").stderr)

    def test_a_new_clip_may_not_take_more_from_it(self):
        """A frame of 125 us is too short for the 142 bytes of the next clip's first frame."""
        (self.dir / "out.bin").write_bytes(
            timed_image(SHAPE, [[[FULL, OTHER], HELD]], [[500, 500]], store=True, minor=0))
        refusal = self.dlpc("update", "out.bin", "--clip", "new", self.flat("flat.png", "black"),
                            "--mono", "--bits", 1, "--fps", 8000, status=3).stderr
        self.assertIn("another clip's first frame", refusal)

    def second_slot(self, coded, clocks, shape=SHAPE, **figures):
        self.just_in_time(lambda t: timed_image(shape, [[[None, coded]]], [[t, 9000]],
                                                **CORE | figures), clocks)

    def test_the_example_in_the_specification(self):
        self.second_slot(FULL, 316)

    def test_a_slow_flash_pays_its_latency_twice(self):
        # 4 clocks a byte: slot 80 + 84 x 4, then 90 + 32 + 64 x 4 + 79 x 4.
        self.second_slot(FULL, 1110, flash_rate=30_000_000)

    def test_short_matches_are_slow(self):
        # A literal, 15 matches of 4, and 3 literals: 32 clocks of bytes, 16 tokens, 15 distances
        # and two odd runs make 64. Then 122 + 90 + 32 + 64 + (72 + 7) / 2.
        data = lz4_run(b"a", 1) + 14 * lz4_run(b"", 1) + lz4_run(b"bcd")
        self.second_slot(bytes([LZ4, 0]) + data, 348)

    def test_each_mask_takes_a_clock(self):
        # Two groups, with 11 and 9 masks: 122 + 90 + 32 + (16 + 11) + (16 + 9) + (72 + 7) / 2.
        self.second_slot(bytes([SPARSE, 0, 1, 3] + 2 * ([255] + 8 * [0])), 336, shape=(8, 128))

    def test_the_flash_reads_only_a_little_ahead(self):
        # 4 clocks a byte, and a reach of 224 - 70. 30 empty groups take 30 x 16 + 2, and two of
        # 73 bytes 146 x 4 - 154. The rest is 416 + 90 + 512 + (72 + 8) x 4.
        coded = bytes([SPARSE, 0, 0x08, 0xC0] + 146 * [255])
        self.second_slot(coded, 2250, shape=(8, 2048), flash_rate=30_000_000)

    def test_a_blank_plane_is_still_loaded(self):
        self.second_slot(None, 122 + 90 + 8)

    def test_tables_are_read_before_a_frame_and_a_clip(self):
        # A frame's are 60 + 20 + (144 + 18) / 2 = 161, and a clip's 220 + (216 + 96) / 2 = 376.
        self.just_in_time(lambda t: timed_image(SHAPE, [[[FULL, None]]], [[9000, t]], **CORE),
                          316 + 161 + 376)

    def test_tables_that_are_not_aligned_are_read_twice(self):
        # Each word costs 20 + (72 + 4) / 2 more: three for the slot, and 14 for the clip.
        def image(ticks, minor=2):
            return timed_image(SHAPE, [[[FULL, None]]], [[9000, ticks]], minor=minor, gap=2, **CORE)

        self.just_in_time(image, 316 + 161 + 376 + 17 * 58)
        self.assertIn("reads tables twice", self.verify(image(316 + 161 + 376, minor=1)).stderr)
        self.verify(image(316 + 161 + 375, minor=1), status=3)

    def test_store_waits_for_its_memory(self):
        # A word takes 12 clocks. A show is 100 + 200 x 12, and a band 8 x (2 x 12 + 0.6) = 196.8.
        # A plane is 90 + 2 x 196.8 + 40 = 524, and the tables are 161 + 2 x 122.
        referring = bytes([1, 0, 128]) + FULL[2:]
        frames = [[None, None], HELD, [referring, referring]]
        figures = CORE | {"store": True, "recipe": core_recipe(80_000_000)}
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[3000, t]], **figures),
                          2 * 2500 + 2 * 524 + 405 - 3000, frame=2)
        self.just_in_time(lambda t: timed_image(SHAPE, [frames], [[t, 9000]], **figures), 2500)

    def test_the_example_with_a_row_rate(self):
        self.second_slot(FULL, 364, recipe=core_recipe(row_bytes_per_s=96_000_000))

    def test_a_blank_plane_and_a_show_go_at_the_row_rate(self):
        # 50 clocks for each of 8 words. A show also waits for 192 words of the memory, at 1.2.
        rows = core_recipe(row_bytes_per_s=19_200_000)
        self.second_slot(None, 122 + 90 + 400, recipe=rows)
        figures = CORE | {"store": True, "recipe": rows}
        self.just_in_time(lambda t: timed_image(SHAPE, [[[FULL, None]]], [[t, 9000]], **figures),
                          100 + 231 + 400)

    def test_the_bus_does_not_make_up_what_it_lost(self):
        # Eight bands, each of which the bus sends in 160 clocks. At 4 clocks a byte, an empty one
        # is decoded in 32 and a full one in 292, less the lead. The rest of the work is 416 + 90 +
        # (72 + 8) x 4.
        def plane(mask, clocks):
            self.second_slot(bytes([SPARSE, 0, 1, mask]) + 4 * 73 * b"\xff", clocks + 826,
                             shape=(64, 64), flash_rate=30_000_000,
                             recipe=core_recipe(row_bytes_per_s=48_000_000))

        # Full bands first: they are decoded after 300 + 3 x 292, and the bus has five to go.
        plane(0x0F, 300 + 3 * 292 + 5 * 160)
        # Full bands last: band 4 waits for band 0 to be sent, and has a lead of 154.
        plane(0xF0, 32 + 160 + (292 - 154) + 3 * 292 + 160)

    def test_the_specification_is_enough_to_work_out_the_margin(self):
        rng = np.random.default_rng(12)
        cases = ((False, (200, 608), 240), (False, (61, 333), 60), (False, (301, 16), 30),
                 (True, (40, 416), 240), (True, (77, 90), 25), (True, (9, 2048), 150))
        for (store, shape, rate), rows in itertools.product(cases, (None, 90_000_000, 273_600_000)):
            clips = [hard_frames(shape, frames, 3, store, rng) for frames in (1, 1, 3)]
            slots = [[int(t) for t in rng.integers(2000, 3000, 4)] for _ in clips]
            image = timed_image(shape, clips, slots, store=store, flash_rate=rate * 10**6,
                                recipe=core_recipe(row_bytes_per_s=rows), tick_hz=40_000_000)
            margin_ns = 25 * Model(image).margin_ticks()
            done = self.verify(image, status=0 if margin_ns >= 0 else 3)
            if margin_ns >= 0:
                self.assertEqual(json.loads(done.stdout)["flash_margin_ns"], margin_ns)
            else:
                self.assertIn(f" {-margin_ns / 1000:.1f} us late", done.stderr)


class Needs(Case):
    def needs(self, image):
        (self.dir / "out.bin").write_bytes(image)
        return self.inspect()["needs"]

    def test_the_least_speed_and_its_interface(self):
        # 71 bytes in 3, 1.5, 1 and 0.2 us.
        cases = ((300, 24, "quad SPI at 50 MHz"), (150, 48, "quad SPI at 100 MHz"),
                 (100, 71, "octal DDR at 40 MHz"), (20, 355, "octal DDR at 180 MHz"))
        for ticks, rate, interface in cases:
            image = timed_image(SHAPE, [[[EMPTY, EMPTY], [EMPTY, FULL]]], [[ticks, 500]],
                                flash_rate=10**9, tick_hz=10**8)
            self.assertEqual(self.needs(image), {"flash_bytes": 1 << 17, "interface": interface,
                                                 "read_bytes_per_s": rate * 10**6,
                                                 "ideal_decoder": True, "memory_bytes": 0})
        self.assertIn("a flash of 1 Mbit that reads 355 MB/s: it plays from octal DDR at 180 MHz",
                      self.dlpc("inspect", "out.bin").stdout)

    def test_the_core_is_not_said_to_play_from_an_octal_flash_that_it_cannot_set_up(self):
        """The plane's 12 KiB of noise have 35 us, which is some 350 MB/s."""
        shape, rng = (96, 1024), np.random.default_rng(1)
        noise = b"\0\0" + rng.bytes(96 * 128)
        needs = self.needs(timed_image(shape, [[[None, noise]]], [[35, 500]], flash_rate=10**9,
                                       recipe=b"decoder-hz=1000000000\n"))
        self.assertTrue(2 * 166e6 < needs["read_bytes_per_s"] < 2 * 200e6, needs)
        self.assertEqual(needs["interface"], "several chips side by side")

    def test_a_bus_that_takes_the_whole_load_time_still_leaves_time_for_quad_spi(self):
        for load_ns in 210_000, 200_000, 180_000:
            told = self.pack(SAMPLE, "--duration", 0.04, "--load-ns", load_ns, "--strict")
            self.assertLessEqual(told["needs"]["read_bytes_per_s"], 20_000_000)
            free = self.pack(SAMPLE, "--duration", 0.04, "--load-ns", load_ns,
                             "--row-bytes-per-s", "ideal")
            self.assertGreater(told["sequences"][0]["lit_percent"],
                               0.99 * free["sequences"][0]["lit_percent"])

    def test_a_larger_array_does_not_inherit_the_parts_bus(self):
        larger = self.flat("white.png", "white"), "--columns", 608, "--rows", 684, "--strict"
        self.assertEqual(self.pack(*larger)["content_sha256"],
                         self.pack(*larger, "--row-bytes-per-s", "ideal")["content_sha256"])

    def test_another_parts_row_rate_is_the_users_own(self):
        """It is the DLP2021's, at which the DLP3021's 54,720 bytes take 418 us."""
        done = self.dlpc(self.flat("white.png", "white"), "--part", "DLP3021",
                         "--row-bytes-per-s", 131_040_000)
        self.assertIn("the DMD's bus is slow, at 418 us a plane", done.stderr)

    def test_a_slow_bus_that_the_proof_cannot_count_is_warned_of(self):
        ideal = self.flat("white.png", "white"), "--part", "DLP2021", "--decoder-hz", "ideal"
        self.dlpc(*ideal, "--load-ns", 100_000, "--strict")
        warning = self.dlpc(*ideal, "--row-bytes-per-s", 10**6).stderr
        self.assertIn("a plane takes 26208 us", warning)

    def test_a_late_image_has_no_speed(self):
        needs = self.needs(timed_image(SHAPE, [[[FULL, FULL]]], [[70, 70]]))
        self.assertEqual((needs["read_bytes_per_s"], needs["interface"]), (None, None))

    def test_the_flash_is_the_next_power_of_two(self):
        noise = self.picture("noise.png", np.random.default_rng(1).integers(0, 256, (330, 588, 3)))
        packed = self.pack(noise)
        self.assertTrue(1 << 18 < packed["image_bytes"] <= 1 << 19)
        self.assertEqual(packed["needs"]["flash_bytes"], 1 << 19)
        again = self.pack(noise, "--flash-size", "4Mbit", "--strict",
                          "--flash-bytes-per-s", packed["needs"]["read_bytes_per_s"])
        self.assertEqual(again["content_sha256"], packed["content_sha256"])


class Order(Case):
    """The order of slots, which is chosen for the slowest flash."""
    SMALL = "--columns", 152, "--rows", 168

    def grain(self, name, colour, seed=1):
        """Grain in some colours. Only the lowest of their planes are large."""
        grain = np.random.default_rng(seed).normal(100, 2, (120, 216, 1))
        return self.picture(name, grain * colour)

    def packed(self, *arguments):
        return json.loads(self.dlpc(*arguments, "--part", "DLP3021", *self.SMALL, "-o", "out.bin",
                                    "--json").stdout)

    def test_a_slower_flash_than_it_needs_costs_light_or_bytes(self):
        def cost(told):
            return told["image_bytes"], told["sequences"][0]["lit_percent"]

        for colour, decoder in itertools.product([(1, 1, 1), (0, 0, 1)], (120_000_000, "ideal")):
            clip = self.grain("grain.png", colour), "--decoder-hz", decoder
            usual = self.packed(*clip)
            rate = usual["needs"]["read_bytes_per_s"]
            self.assertEqual(self.packed(*clip, "--flash-bytes-per-s", rate)["content_sha256"],
                             usual["content_sha256"])
            slower = self.packed(*clip, "--flash-bytes-per-s", int(0.9 * (rate - 10**6)))
            self.assertNotEqual(cost(slower), cost(usual))

    def test_a_few_clips_each_have_the_order_that_they_have_alone(self):
        sources = self.grain("red.png", (1, 0, 0)), self.grain("blue.png", (0, 0, 1))
        both = self.packed(*sources)
        self.assertEqual(len(both["sequences"]), 2)
        for source, clip in zip(sources, both["clips"], strict=True):
            self.assertEqual(self.packed(source)["clips"][0]["content_sha256"],
                             clip["content_sha256"])

    def test_many_clips_share_an_order_so_that_the_catalog_takes_no_sector(self):
        colours = list(itertools.product((0, 1), repeat=3))[1:]
        sources = [self.grain(f"c{n}.png", colour) for n, colour in enumerate(colours)]
        hardest = self.packed(sources[-1])["needs"]["read_bytes_per_s"]
        told = self.packed(*sources)
        self.assertEqual((len(told["sequences"]), told["clips"][0]["address"]), (1, 2 * 4096))
        self.assertLessEqual(told["needs"]["read_bytes_per_s"], hardest + 10**6)
        self.dlpc("update", "out.bin", "--clip", "c0", sources[0])
        self.assertEqual(self.inspect()["content_sha256"], told["content_sha256"])


class Packer(Case):
    """A DLP3021 cut down to a sixteenth, so the flash and decoder must be slow to be late."""
    SMALL = ("--columns", 152, "--rows", 168, "--picture-width", 216, "--picture-height", 120)
    SLOW_TICKS = ("--tick-hz", 1_000_000)  # that a slow decoder can count

    def source(self, name="source.png", seed=1):
        """A grainy ramp: its top planes compress well, and its lowest not at all."""
        grain = np.random.default_rng(seed).normal(0, 2, (120, 216, 3))
        return self.picture(name, np.clip(np.linspace(20, 235, 216)[:, None] + grain, 0, 255))

    def packed(self, *options, source=None, status=0):
        """The image, once it has verified and played, and the warnings."""
        done = self.dlpc(source or self.source(), "--part", "DLP3021", *self.SMALL, "-o", "out.bin",
                         *options, status=status)
        if status:
            return None, done.stderr
        self.dlpc("verify", "out.bin")
        self.dlpc("play", "out.bin")
        return Flash((self.dir / "out.bin").read_bytes()), done.stderr

    def assert_same_planes(self, flash, usual):
        np.testing.assert_array_equal(flash.frames(flash.clips[0]), usual.frames(usual.clips[0]))

    def test_the_order_of_slots_comes_first(self):
        usual, _ = self.packed(source=self.flat("flat.png", "white"))
        usual_slots = usual.sequences[0].slots
        usual, _ = self.packed()
        flash, warnings = self.packed("--flash-bytes-per-s", 13_500_000)
        slots = flash.sequences[0].slots
        self.assertNotEqual(slots, usual_slots)
        self.assertEqual(collections.Counter(slots), collections.Counter(usual_slots))
        self.assertEqual((flash.body(flash.clips[0]), warnings), (usual.body(usual.clips[0]), ""))

    def test_the_order_suits_every_frame(self):
        """The grain moves from colour to colour, so no one frame has all the slow planes."""
        grain = np.random.default_rng(1).normal(128, 2, (120, 216, 1))
        for n, colour in enumerate([(0, 0, 0), (0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)]):
            self.picture(f"frame{n}.png", grain * colour)
        _, warnings = self.packed("--flash-bytes-per-s", 10_000_000, source="frame%d.png")
        self.assertEqual(warnings, "")

    def test_then_the_coding(self):
        """Bytes of three values give LZ4 short matches, which are slower than plain bytes."""
        rows = np.random.default_rng(1).choice(np.uint8([0x35, 0xC6, 0x5B]), (168, 19))
        source = self.picture("bytes.png", 255 * np.unpackbits(rows, axis=1))
        one_plane = "--grid=orthogonal", "--fit=stretch", "--mono", "--bits=1", "--fps=1000"
        one_plane += self.SLOW_TICKS
        usual, _ = self.packed(*one_plane, source=source)
        flash, warnings = self.packed(*one_plane, "--decoder-hz", 2_700_000, source=source)
        self.assertEqual((flash.sequences[0].slots, warnings), (usual.sequences[0].slots, ""))
        self.assertGreater(flash.clips[0].bytes, usual.clips[0].bytes)
        self.assert_same_planes(flash, usual)

    def test_then_the_light_but_not_the_quality(self):
        usual, _ = self.packed()
        for slow, *options in (("flash", "--flash-bytes-per-s", 3_300_000),
                               ("decoder", "--decoder-hz", 2_500_000, *self.SLOW_TICKS),
                               ("DMD's bus", "--row-bytes-per-s", 10_000_000),
                               ("DMD's bus", "--profile=store", "--row-bytes-per-s", 10_000_000),
                               ("frame memory", "--profile=store", "--memory-bytes-per-s=14e6")):
            flash, warnings = self.packed(*options)
            self.assertIn(f"the {slow} is slow", warnings)
            self.assert_same_planes(flash, usual)

    def test_store_drops_references_for_a_slow_memory(self):
        store = "--profile", "store", "--fps", 120
        usual, _ = self.packed(*store)
        flash, warnings = self.packed(*store, "--memory-bytes-per-s", 33_000_000)
        self.assertEqual((flash.sequences[0].slots, warnings), (usual.sequences[0].slots, ""))
        self.assertGreater(flash.clips[0].bytes, usual.clips[0].bytes)
        self.assert_same_planes(flash, usual)

    def test_planes_that_share_a_record_are_each_in_time(self):
        """At a low quality, planes of one colour are copies of each other."""
        for hz in 2_000_000, 3_000_000:
            self.packed("--quality", 20, "--decoder-hz", hz, *self.SLOW_TICKS)

    def test_a_refusal_names_a_rate_that_works(self):
        slow = "--profile", "store", "--flash-bytes-per-s", 300_000
        _, refusal = self.packed(*slow, status=3)
        fps = refusal.split("--fps ")[1].split()[0]
        _, warnings = self.packed(*slow, "--fps", fps, "--quality", 100, source=self.noise())
        self.assertEqual(warnings, "")

    def test_shrink_gives_up_quality_for_time(self):
        slow = "--profile", "store", "--flash-bytes-per-s", 500_000, "--decoder-hz", 100_000_000
        self.packed(*slow, status=3)
        flash, _ = self.packed(*slow, "--shrink")
        self.assertLess(flash.clips[0].quality, 8000)

    def test_what_only_the_presets_core_is_too_slow_for_still_packs(self):
        fast = "--load-ns=2000", "--settle-ns=100", "--fps=4000", "--flash-bytes-per-s=2000000000"
        for profile in "stream", "store":
            flash, warnings = self.packed(*fast, "--profile", profile)
            self.assertIn("proven for an ideal decoder", warnings)
            self.assertNotIn("decoder-hz", flash.text(flash.catalog.recipe))
            self.assertIn("the core at 120 MHz, with", self.dlpc("verify", "out.bin").stderr)
            self.packed(*fast, "--profile", profile, "--decoder-hz", 119_000_000, status=3)
            self.assertIn("--strict", self.packed(*fast, "--profile", profile, "--strict",
                                                  status=1)[1])

    def test_so_it_does_for_a_part_that_was_given_another_name(self):
        fast = "--load-ns=2000", "--settle-ns=100", "--fps=4000", "--flash-bytes-per-s=2000000000"
        self.assertIn("proven for an ideal decoder", self.packed(*fast, "--part-name=MINE")[1])

    def test_an_ideal_decoder_is_named_wherever_the_timing_is_told(self):
        for options, ideal in ((), False), (("--decoder-hz", "ideal"), True):
            self.packed(*options)
            self.assertIs(self.inspect()["needs"]["ideal_decoder"], ideal)
            for command in "inspect", "verify":
                self.assertEqual("an ideal decoder" in self.dlpc(command, "out.bin").stdout, ideal)

    def test_an_ideal_proof_that_the_core_meets_has_no_warning(self):
        self.packed("--decoder-hz", "ideal")
        self.assertEqual(self.dlpc("verify", "out.bin").stderr, "")

    def test_a_clock_under_twice_the_tick_rate_is_refused(self):
        self.assertEqual(self.packed("--decoder-hz", 80_000_000)[1], "")
        self.assertRegex(self.packed("--decoder-hz", 79_999_999, status=2)[1],
                         "out.bin: .*twice.*--tick-hz of 39999999 or less")

    def test_the_presets_own_clock_is_waived_for_such_ticks(self):
        self.assertRegex(self.packed("--tick-hz", 60_000_001)[1], "ideal decoder only.*twice")
        self.assertIn("twice its tick rate", self.dlpc("verify", "out.bin").stderr)
        self.dlpc("update", "out.bin", "--clip", "new", "source.png")
        self.assertTrue(self.inspect()["needs"]["ideal_decoder"])

    def test_verify_and_update_warn_of_an_image_with_such_a_clock(self):
        for tick_hz, warns in (1_000_000, False), (1_000_001, True):
            (self.dir / "out.bin").write_bytes(
                timed_image(SHAPE, [[[FULL]]], [[9000]], recipe=b"decoder-hz=2000000\n",
                            tick_hz=tick_hz))
            for command in ("verify",), ("update", "--set", "serial=1"):
                self.assertEqual("twice" in self.dlpc(*command, "out.bin").stderr, warns)

    def test_the_presets_record_200_us_a_plane(self):
        for part, words in ("DLP2021", 468 * 7), ("DLP3021", 684 * 10), ("DLP3020", 684 * 10):
            packed = self.pack(self.flat("flat.png", "white"), "--strict", part=part)
            flash = Flash((self.dir / "out.bin").read_bytes())
            self.assertIn(f"row-bytes-per-s={8 * words * 5000}\n", flash.text(flash.catalog.recipe))
            self.assertEqual(packed["format_version"], "1.2")

    def as_version_1_1(self):
        flash = bytearray((self.dir / "out.bin").read_bytes())
        for at in 0, 4096:
            flash[at + 10] = 1
            flash[at:at + 32] = with_crc(flash[at:at + 28])
        (self.dir / "out.bin").write_bytes(flash)

    def test_an_older_image_is_not_held_to_the_presets_row_rate(self):
        """Its slots of 10 us are shorter than the 15 us that the preset's bus needs."""
        quick = "--load-ns=9000", "--settle-ns=100", "--mono", "--bits=14"
        self.packed("--decoder-hz=ideal", "--flash-latency-bytes=0", "--memory-bytes-per-s=ideal",
                    "--row-bytes-per-s=ideal", *quick, source=self.flat("white.png", "white"))
        self.assertIn("would be", self.dlpc("verify", "out.bin").stderr)
        self.as_version_1_1()
        self.dlpc("verify", "out.bin", "--strict")
        self.dlpc("update", "out.bin", "--clip", "new", "white.png", "--strict")
        flash = Flash((self.dir / "out.bin").read_bytes())
        self.assertEqual(flash.minor, 1)
        self.assertIn("decoder-hz", flash.text(flash.catalog.recipe))
        self.assertNotIn("row-bytes-per-s", flash.text(flash.catalog.recipe))
        waived = self.dlpc("update", "out.bin", "--clip", "fast", self.noise(), "--fps", 8500,
                           "--bits", 8, "--quality", 100).stderr
        self.assertIn("proven for an ideal decoder", waived)

    def noise(self):
        return self.picture("noise.png", np.random.default_rng(1).integers(0, 256, (120, 216, 3)))

    def test_a_clip_ends_with_a_slot_that_any_other_can_follow(self):
        """The noise's plane takes longer than the shortest slot. Blue has so little time that its
        slots, which are compiled last, are that short."""
        (self.dir / "both.ini").write_text(
            "[project]\npart = DLP3021\noutput = out.bin\nflash-bytes-per-s = 11000000\n"
            f"color-duty = 47,47,6\n[clip noise]\nsource = {self.noise()}\nmono = on\nbits = 1\n"
            f"[clip flat]\nsource = {self.flat('flat.png', 'white')}\n")
        self.dlpc("build", "both.ini", *self.SMALL, "--strict")
        self.dlpc("verify", "out.bin")
        both = Flash((self.dir / "out.bin").read_bytes())
        alone, _ = self.packed("--color-duty", "47,47,6", source="flat.png")
        slots, usual = both.sequences[both.clips[1].sequence].slots, alone.sequences[0].slots
        self.assertGreater(slots[-1].ticks, min(slot.ticks for slot in slots))
        self.assertEqual(collections.Counter(slots), collections.Counter(usual))

    def test_tables_past_128_kib_are_read_twice(self):
        """Each clip has some 850 slots of its own, which are just long enough for this flash."""
        white = self.flat("white.png", "white")

        def build(count):
            clips = "".join(f"[clip c{n}]\nsource = {white}\nfps = {0.7 + n / 1000}\n"
                            for n in range(count))
            (self.dir / "many.ini").write_text(
                "part = DLP3021\noutput = out.bin\nrow-bytes-per-s = 10000000\nbits = 12\n"
                "flash-bytes-per-s = 2000000\n" + clips)
            self.dlpc("build", "many.ini", *self.SMALL)
            return checked()

        def checked():
            verdict = json.loads(self.dlpc("verify", "out.bin", "--json", "--strict").stdout)
            model = Model((self.dir / "out.bin").read_bytes())
            self.assertEqual(verdict["flash_margin_ns"], 25 * model.margin_ticks())
            return model.reads_twice()

        self.assertTrue(build(13))
        self.assertFalse(build(12))
        refusal = self.dlpc("update", "out.bin", "--clip", "more", white, "--fps", 0.69, status=3)
        self.assertRegex(refusal.stderr, "over 128 KiB.*pack the whole image again")

    def test_an_update_is_held_to_the_clips_that_stay(self):
        """At this frame rate they have only short slots to end with."""
        (self.dir / "both.ini").write_text(
            "[project]\npart = DLP3021\noutput = out.bin\nflash-bytes-per-s = 11000000\n"
            f"fps = 235\n[clip one]\nsource = {self.flat('flat.png', 'white')}\n"
            "[clip two]\nsource = flat.png\n")
        self.dlpc("build", "both.ini", *self.SMALL, "--decoder-hz", 100_000_000)
        refusal = self.dlpc("update", "out.bin", "--clip", "two", self.noise(), "--mono",
                            "--bits", 1, "--fps", 25, "-o", "new.bin", status=3).stderr
        self.assertIn("while another clip ends", refusal)
