"""A writer of the open format, from formats/open/SPEC.md alone.

It codes planes in any mode, also those that the packer never chooses, and gives whatever it is
handed right CRCs, so that a reader's other checks are reached.
"""
import dataclasses
import struct
import typing
import zlib

import numpy as np

from second_decoder import CELLS, GROUND, LEFT, LZ4, LZ4_BLOCK_BYTES, SPARSE

SECTOR = 4096
SLOT_TICKS = 10000
HELD = "held"


def number(value):
    return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)


def with_crc(data):
    return bytes(data) + struct.pack("<I", zlib.crc32(data))


def lz4_run(literals, distance=None, length=4):
    """A token, its literals, and its match if there is a distance."""
    def extension(count):
        return b"" if count < 15 else b"\xff" * ((count - 15) // 255) + bytes([(count - 15) % 255])

    token = min(len(literals), 15) << 4 | min(length - 4, 15)
    match = b"" if distance is None else struct.pack("<H", distance) + extension(length - 4)
    return bytes([token]) + extension(len(literals)) + literals + match


def lz4_block(data):
    """Greedy, with matches up to the very end, which liblz4 never writes."""
    out, latest, start, at = b"", {}, 0, 0
    while at + 4 <= len(data):
        source, latest[data[at:at + 4]] = latest.get(data[at:at + 4]), at
        if source is None:
            at += 1
            continue
        length = 4
        while at + length < len(data) and data[at + length] == data[source + length]:
            length += 1
        out += lz4_run(data[start:at], at - source, length)
        start = at = at + length
    return out + lz4_run(data[start:])


def masked(data, level, rng):
    """One group. Some parts that are all 0 are spelt out, and bits beyond the plane are random."""
    size, mask, out = 8**level, 0, b""
    for bit, chance in enumerate(rng.random(8)):
        part = data[bit * size:(bit + 1) * size]
        if any(part) or chance < (0.05 if part else 0.5):
            mask |= 1 << bit
            out += masked(part, level - 1, rng) if level and part else part
    return bytes([mask]) + out


def payload(residue, flags, lag, references, rng):
    """Code a plane that has been XORed with its references. Bits outside the array are random."""
    rows, columns = residue.shape
    bands, width = -(-rows // 8), -(-columns // 8)
    bits = rng.integers(0, 2, (8 * bands, 8 * width), np.uint8)
    bits[:rows, :columns] = residue
    ground = rng.bytes(16) if lag == GROUND else b""
    if ground:
        bits ^= np.tile(np.unpackbits(np.frombuffer(ground, np.uint8)).reshape(16, 8),
                        (bands, width))[:8 * bands]
    elif lag:
        bits[lag:] = bits[lag:] ^ bits[:-lag]
    if flags & LEFT:
        bits[:, 8:] = bits[:, 8:] ^ bits[:, :-8]
    blocks = bits.reshape(bands, 8, width, 8).transpose(0, 2, 1, 3)
    if flags & CELLS:
        # Cells count from the right, and a cell's bottom row has the byte's top bits.
        blocks = blocks.reshape(-1, 4, 4, 2)[:, ::-1, ::-1].transpose(0, 2, 1, 3)
    data = np.packbits(blocks).tobytes()
    if flags & SPARSE:
        data = b"".join(masked(data[at:at + 4096], 3, rng) for at in range(0, len(data), 4096))
    if flags & LZ4:
        starts = range(0, len(data), LZ4_BLOCK_BYTES)
        data = b"".join(lz4_block(data[at:at + LZ4_BLOCK_BYTES]) for at in starts)
    return bytes([flags | len(references), lag, *references]) + ground + data


def random_residue(shape, rng):
    """A box of noise, of stripes or of light on black."""
    top, bottom = sorted(rng.integers(0, shape[0] + 1, 2))
    left, right = sorted(rng.integers(0, shape[1] + 1, 2))
    fills = (rng.random(shape) < 0.5, rng.random(shape) < 0.02, np.indices(shape)[1] % 3 == 0, True)
    plane = np.zeros(shape, np.uint8)
    plane[top:bottom + 1, left:right + 1] = 1
    return plane & fills[rng.integers(len(fills))]


def random_clip(shape, planes, modes, store, rng):
    """Frames of payloads that use up `modes`, pairs of flags and lag; and the planes they show."""
    frames, shown, records, modes = [], [], [], list(modes)
    while modes:
        if frames and rng.random() < 0.2:
            frames.append(HELD)
            shown.append(shown[-1])
            continue
        known = {128 + n: plane for n, plane in enumerate(shown[-1])} if shown else {}
        frames.append([])
        for n in range(planes):
            usable = [record for record in records if set(record[2]) <= set(known)]
            if usable and rng.random() < 0.15:
                coded, residue, references = usable[rng.integers(len(usable))]
            elif not modes or rng.random() < 0.1:
                coded, residue, references = None, np.zeros(shape, np.uint8), []
            else:
                residue = random_residue(shape, rng)
                count = rng.integers(4) if store and known else 0
                references = list(rng.choice(list(known), count))
                coded = payload(residue, *modes.pop(), references, rng)
                records.append((coded, residue, references))
            known[n] = np.bitwise_xor.reduce([residue] + [known[r] for r in references])
            frames[-1].append(coded)
        shown.append([known[n] for n in range(planes)])
    return frames, shown


@dataclasses.dataclass
class Draft:
    """An image to write. A clip is a list of frames, each HELD or a payload or None for each plane.

    A patch is (table, offset, struct format, value), in the header, the catalog, or the first
    clip entry, sequence entry or slot. It is made before the CRCs.
    """
    shape: tuple
    clips: list
    store: bool = True
    rest: tuple = ()
    entry_bytes: int = 56
    recipe: bytes = b""
    patches: tuple = ()
    number: typing.Callable[[int], bytes] = number
    planes: int = 0  # in a frame, where that is not one for each payload

    def body(self, frames):
        body, places, table = bytearray(), {}, []

        def frame_record(payloads):
            for coded in payloads:
                if coded is not None and coded not in places:
                    places[coded] = len(body)
                    body.extend(with_crc(self.number(len(coded)) + coded))
            at = len(body)
            distances = [0 if coded is None else at - places[coded] for coded in payloads]
            body.extend(with_crc(b"".join(map(self.number, distances))))
            return at

        for frame in frames:
            table.append(table[-1] if frame is HELD else frame_record(frame))
        rest_at = frame_record(self.rest) if self.rest else 0
        return bytes(body) + struct.pack(f"<{len(table)}I", *table), len(body), rest_at

    def patch(self, data, starts):
        for table, offset, layout, value in self.patches:
            if table in starts:
                struct.pack_into("<" + layout, data, starts[table] + offset, value)

    def catalog_and_bodies(self):
        planes = self.planes or len(self.clips[0][0])
        sequence_at = 80 + self.entry_bytes * len(self.clips)
        texts_at = sequence_at + 12 + 12 * planes
        entries, bodies, texts = b"", b"", b"TEST" + self.recipe
        for n, frames in enumerate(self.clips):
            body, table_at, rest_at = self.body(frames)
            name = f"clip{n}".encode()
            entries += struct.pack(
                "<7IH2B3I6H", 2 * SECTOR + len(bodies), len(body), zlib.crc32(body), len(frames),
                table_at, rest_at, 10 * len(self.rest), 0, 0, len(self.rest), texts_at + len(texts),
                len(name), 10**9 // (SLOT_TICKS * planes), 0, 10000, 0, 10000, 8000, 0,
            ).ljust(self.entry_bytes, b"\xa5")
            bodies += body + b"\xff" * (-len(body) % SECTOR)
            texts += name
        catalog = bytearray(struct.pack(
            "<2B3H8I2HI2H7I", self.store, 0, *self.shape[::-1], 0, 10**6, 100, 10, 10**8, SECTOR, 0,
            0, 0, len(self.clips), self.entry_bytes, 80, 1, 0, sequence_at,
            texts_at, 4, 0, 0, texts_at + 4, len(self.recipe)))
        catalog += entries + struct.pack("<2IH2B", sequence_at + 12, SLOT_TICKS * planes, planes,
                                         planes, 1)
        for n in range(planes):
            catalog += struct.pack("<2I4B", SLOT_TICKS, SLOT_TICKS - 10, n, 1 + n % 4, 0, 0)
        catalog += texts
        self.patch(catalog, {"catalog": 0, "clip": 80, "sequence": sequence_at,
                             "slot": sequence_at + 12})
        return catalog, bodies

    def image(self):
        catalog, bodies = self.catalog_and_bodies()
        sectors = b""
        for address in 0, SECTOR:
            header = bytearray(struct.pack("<8s2H4I", b"DLPCPACK", 1, 0, address, address + 32,
                                           len(catalog), zlib.crc32(catalog)))
            self.patch(header, {"header": 0})
            sectors += (with_crc(header) + catalog).ljust(SECTOR, b"\xff")
        return sectors + bodies
