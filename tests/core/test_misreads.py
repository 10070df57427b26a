"""One wrong bit from the flash, in any byte, changes nothing that the core shows."""
import json
import struct
import zlib

import numpy as np

from core_case import CORE_PLAY, DAMAGED, NO_CLIP, CoreCase, chained, random_image, some_codings
from second_writer import HELD, SECTOR, Draft, payload, with_crc
from test_spec import PLAIN, TINY, tiny

QUAD = "--quad", 1


def shown(result):
    return [(slot["plane_crc"], slot["led"], slot["lit_ticks"]) for slot in result["slots"]]


class Sweep(CoreCase):
    def sweep(self, *options, last_bytes=None, clock_hz=2_000_000):
        """Misread each byte in turn, or each of the last ones, and return the results."""
        options = "--slots", "--park-when-late", "--clock-hz", clock_hz, *options
        right = self.core(*options)
        self.assertEqual(right["retries"], 0)
        end = right["flash_bytes_read"]
        first = end - last_bytes + 1 if last_bytes else 1
        text = self.tool(CORE_PLAY, "out.bin", *options, "--misread", f"{first}-{end}").stdout
        results = json.loads("[" + text.replace("}\n{", "},{") + "]")
        self.assertEqual(len(results), end - first + 1)
        for byte, result in enumerate(results, first):
            self.assertEqual(shown(result), shown(right), byte)
            self.assertEqual(result["checksums"], right["checksums"], byte)
        self.assertTrue(any(result["retries"] for result in results))
        return results


class Misreads(Sweep):
    def every_byte(self, store):
        """Two clips in a chain, with a held frame, rest, and in `store` a reference."""
        second = payload(np.eye(*TINY, dtype=np.uint8), 4, 0, [0x80] * store,
                         np.random.default_rng(0))
        clips = [[[PLAIN], [second], HELD], [[PLAIN]]]
        rest_ms = [("clip", 24, "I", 0), ("clip", 84 + 24, "I", 1)]
        self.write(chained(TINY, clips, [(1, 1), (1, NO_CLIP)], rest_ms, store=store, rest=[PLAIN]))
        self.assert_agrees(playing=["--rest"])
        self.sweep("--rest", *QUAD)

    def test_every_byte_in_stream(self):
        self.every_byte(False)

    def test_every_byte_in_store(self):
        self.every_byte(True)

    def test_octal_flash_and_larger_planes_with_stalls(self):
        for store in False, True:
            rng = np.random.default_rng(5)
            self.write(random_image((19, 40), 3, some_codings(9, rng), store, rng))
            self.sweep("--stalls", 1, last_bytes=500)

    def test_a_frame_table_entry_that_would_point_to_another_record(self):
        """The last four records lie at 32, 40, 48 and 56, so bits 3 and 4 of an entry lead from
        one to another. A longer catalog changes which bit of the entry is misread."""
        def two_bytes(value):
            return bytes([value | 128, 0])

        frames = [PLAIN, None], [PLAIN, PLAIN], [None, PLAIN], [PLAIN, None], [None, None]
        for extra in range(0, 8, 2):
            self.write(tiny(*frames, store=False, number=two_bytes, recipe=b"\n" * extra))
            self.sweep(*QUAD, last_bytes=700)

    def test_tables_at_odd_offsets(self):
        self.write(tiny([PLAIN], entry_bytes=57))
        self.sweep(*QUAD)

    def test_slots_beyond_the_parity_memory(self):
        """They lie where a memory that wrapped round would hold the catalog's first part."""
        far = 128 << 10
        draft = Draft(TINY, [[[PLAIN]]], patches=[("sequence", 0, "I", far)])
        catalog, bodies = draft.catalog_and_bodies()
        catalog = catalog.ljust(far, b"\0") + struct.pack("<2I4B", 10000, 9000, 0, 1, 0, 0)
        header = struct.pack("<8s2H4I", b"DLPCPACK", 1, 0, 0, 2 * SECTOR + len(bodies),
                             len(catalog), zlib.crc32(catalog))
        self.write(with_crc(header).ljust(2 * SECTOR, b"\xff") + bodies + catalog)
        self.sweep(*QUAD, last_bytes=250)

    def test_the_first_header_is_used_where_an_update_has_changed_the_second(self):
        updated = tiny(patches=[("slot", 9, "B", 3)])
        self.write(tiny()[:SECTOR] + updated[SECTOR:])
        self.sweep(*QUAD)

    def test_a_retry_that_makes_a_plane_late_is_no_error(self):
        """The slots are so short that a frame cannot be read twice in one."""
        for store in False, True:
            self.write(tiny([PLAIN], [PLAIN], [None], [PLAIN], store=store,
                            patches=[("slot", 0, "I", 100), ("slot", 4, "I", 90)]))
            results = self.sweep(*QUAD, last_bytes=500, clock_hz=6_000_000)
            self.assertTrue(any(slot.get("margin_clocks", 0) < 0
                                for result in results for slot in result["slots"]))

    def test_damage_that_lasts_is_tried_three_more_times(self):
        image = bytearray(tiny())
        image[2 * SECTOR + 9] ^= 1
        self.write(image)
        result = self.core(status=DAMAGED)
        self.assertEqual((result["retries"], result["error"]), (3, "bad-checksum"))
