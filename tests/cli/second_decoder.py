"""A reader of the open format, written from formats/open/SPEC.md alone.

It checks that the specification is enough, so change it from that page and never from the player.
"""
import collections
import struct
import zlib

import numpy as np

SPARSE, LZ4, LEFT, CELLS = 4, 8, 16, 32
GROUND = 17
LZ4_BLOCK_BYTES = 12288
ALL_OFF = 0xFF
NO_CLIP = 0xFFFF
PROFILES = {1: (0, 1), 2: (2,)}

Catalog = collections.namedtuple("Catalog", """profile grid columns rows limit_c tick_hz load_ticks
    settle_ticks flash_rate sector first_header bitstream_bytes bitstream_crc clips clip_entry_bytes
    clips_at sequences autoplay sequences_at part metadata recipe""")
Clip = collections.namedtuple("Clip", """address bytes crc frames table_at rest_at rest_ms sequence
    flags rest_planes name frames_per_ks duty_min duty_max rested_min rested_max quality""")
Sequence = collections.namedtuple("Sequence", "slots_at frame_ticks slots planes positions")
Slot = collections.namedtuple("Slot", "ticks lit_ticks plane led invert position")


class Refused(Exception):
    """The image breaks a rule of the specification."""


def need(condition, rule):
    if not condition:
        raise Refused(rule)


class Cursor:
    """Reads forwards, and never outside its bytes."""

    def __init__(self, data, at=0):
        need(0 <= at <= len(data), "offset outside")
        self.data, self.start, self.at = data, at, at

    def left(self):
        return len(self.data) - self.at

    def take(self, count):
        need(count <= self.left(), "too few bytes")
        self.at += count
        return self.data[self.at - count:self.at]

    def byte(self):
        return self.take(1)[0]

    def fields(self, layout):
        return struct.unpack("<" + layout, self.take(struct.calcsize("<" + layout)))

    def number(self):
        value = 0
        for shift in range(0, 35, 7):
            byte = self.byte()
            value |= (byte & 127) << shift
            if byte < 128:
                break
        need(byte < 128 and value < 2**32, "number too large")
        return value

    def check_crc(self):
        crc = zlib.crc32(self.data[self.start:self.at])
        need(self.fields("I") == (crc,), "record CRC")


def lz4_length(data, nibble):
    length, more = nibble, nibble == 15
    while more:
        byte = data.byte()
        length, more = length + byte, byte == 255
    return length


def lz4_block(data):
    out = bytearray()
    while True:
        token = data.byte()
        out += data.take(lz4_length(data, token >> 4))
        need(len(out) <= LZ4_BLOCK_BYTES, "LZ4 block too long")
        if len(out) == LZ4_BLOCK_BYTES or not data.left():
            need(out, "empty LZ4 block")
            return out
        distance, = data.fields("H")
        need(1 <= distance <= len(out), "LZ4 distance")
        length = lz4_length(data, token & 15) + 4
        need(len(out) + length <= LZ4_BLOCK_BYTES, "LZ4 block too long")
        out += (out[-distance:] * (length // distance + 1))[:length]


def unmask(stream, blocks):
    out = bytearray(8 * blocks)

    def group(level, first):
        mask = stream.byte()
        for bit in range(8):
            if not mask >> bit & 1:
                continue
            if level == 0:
                out[8 * first + bit] = stream.byte()
            elif (start := first + bit * 8**(level - 1)) < blocks:
                group(level - 1, start)

    for first in range(0, blocks, 512):
        group(3, first)
    return out


def cells_to_rows(blocks):
    halves = blocks.reshape(-1, 4)
    rows = np.zeros_like(halves)
    for j in range(4):
        for k in range(4):
            rows[:, j] |= (halves[:, k] >> 2 * j & 3) << 2 * k
    return rows


def whole_header(flash, address):
    """The catalog's address, its bytes, its first part and the minor version."""
    header = Cursor(flash, address + 8)
    major, minor, own, at, length, crc = header.fields("2H4I")
    need(own == address and 80 <= length <= 16 << 20, "header")
    data = Cursor(flash, at).take(length)
    need(zlib.crc32(data) == crc, "catalog CRC")
    c = Catalog(*Cursor(data).fields("2B3H8I2HI2HI8s8s8s"))
    need(c.profile in PROFILES.get(major, ()), "profile or major version")
    need(c.grid <= 2 and 1 <= c.columns <= 2048 and 1 <= c.rows <= 2048, "array")
    need(c.tick_hz and c.load_ticks and c.flash_rate, "timing")
    need(c.sector >= 4096 and c.sector & c.sector - 1 == 0, "sector")
    need(address in (c.first_header, c.first_header + c.sector), "header's place")
    need(c.bitstream_bytes <= c.first_header and c.clip_entry_bytes >= 56, "lengths")
    need(c.autoplay < c.clips or c.autoplay == NO_CLIP, "autoplay")
    Cursor(data, c.clips_at).take(c.clips * c.clip_entry_bytes)
    Cursor(data, c.sequences_at).take(c.sequences * 12)
    for text in c.part, c.metadata, c.recipe:
        text_in(data, text)
    return at, data, c, minor


def text_in(catalog, text):
    offset, length = struct.unpack("<2I", text)
    return Cursor(catalog, offset).take(length).decode()


def find_header(flash, highest_major):
    for address in range(0, min(len(flash) - 31, 80 << 20), 4096):
        magic, major, crc = Cursor(flash, address).fields("8sH18xI")
        if magic == b"DLPCPACK" and crc == zlib.crc32(flash[address:address + 28]):
            need(major <= highest_major, "higher major version")
            try:
                return whole_header(flash, address)
            except Refused:
                continue
    raise Refused("no whole header")


class Flash:
    """An image. `seen` gathers the names of the coding modes that decoding has met."""

    major = 1

    def __init__(self, data):
        self.data, self.seen = bytes(data), set()
        self.catalog_address, self.catalog_bytes, c, self.minor = find_header(self.data, self.major)
        self.catalog = c
        need(zlib.crc32(self.data[:c.bitstream_bytes]) == c.bitstream_crc, "bitstream CRC")
        self.part = self.text(c.part)
        *words, tail = self.text(c.metadata).split("\0")
        need(not tail and len(words) % 2 == 0, "metadata")
        self.metadata = dict(zip(words[::2], words[1::2]))
        self.sequences = [self.sequence(c.sequences_at + 12 * n) for n in range(c.sequences)]
        self.clips = [self.clip(c.clips_at + c.clip_entry_bytes * n) for n in range(c.clips)]

    def text(self, text):
        return text_in(self.catalog_bytes, text)

    def sequence(self, at):
        c, entry = self.catalog, Sequence(*Cursor(self.catalog_bytes, at).fields("2IH2B"))
        need(1 <= entry.slots <= 1024 and 1 <= entry.planes <= 96, "sequence's counts")
        need(entry.positions in (1, 2) and entry.planes % entry.positions == 0, "positions")
        table = Cursor(self.catalog_bytes, entry.slots_at)
        slots = [Slot(*table.fields("2I4B")) for _ in range(entry.slots)]
        need(sum(slot.ticks for slot in slots) == entry.frame_ticks, "frame's ticks")
        for s in slots:
            need(s.ticks >= c.load_ticks, "slot shorter than a load")
            need(not s.lit_ticks or s.led and c.settle_ticks + s.lit_ticks <= s.ticks, "lit ticks")
            need(s.plane < entry.planes or s.plane == ALL_OFF, "slot's plane")
            need(s.led <= 4 and s.invert <= 1 and s.position < entry.positions, "slot")
        return entry._replace(slots=slots)

    def clip(self, at):
        clip = Clip(*Cursor(self.catalog_bytes, at).fields("7IH2B8sI5H"))
        need(clip.frames and clip.frames_per_ks and clip.rest_planes <= 4, "clip's counts")
        need(clip.sequence < len(self.sequences), "clip's sequence")
        return clip._replace(name=self.text(clip.name))

    def body(self, clip):
        body = Cursor(self.data, clip.address).take(clip.bytes)
        need(zlib.crc32(body) == clip.crc, "body CRC")
        return body

    def frames(self, clip):
        """For each frame, its planes as rows x columns of 0 and 1."""
        body, count = self.body(clip), self.sequences[clip.sequence].planes
        table = Cursor(body, clip.table_at).fields(f"{clip.frames}I")
        frames, used = [], set()
        for n, at in enumerate(table):
            if n and at == table[n - 1]:
                self.seen.add("held frame")
                frames.append(frames[-1])
                continue
            records = self.frame_record(body, at, count)
            for record in records:
                if record is not None and record in used:
                    self.seen.add("shared record")
                used.add(record)
            frames.append(self.planes(body, records, frames[-1] if n else [], self.catalog.profile))
        return frames

    def rest(self, clip):
        if not clip.rest_planes:
            return []
        body = self.body(clip)
        return self.planes(body, self.frame_record(body, clip.rest_at, clip.rest_planes), [], False)

    @staticmethod
    def frame_record(body, at, count):
        record = Cursor(body, at)
        distances = [record.number() for _ in range(count)]
        record.check_crc()
        return [at - distance if distance else None for distance in distances]

    def planes(self, body, records, before, may_refer):
        planes = []
        for at in records:
            if at is None:
                self.seen.add("plane off")
                planes.append(np.zeros((self.catalog.rows, self.catalog.columns), np.uint8))
                continue
            record = Cursor(body, at)
            payload = Cursor(record.take(record.number()))
            record.check_crc()
            plane, references = self.payload(payload)
            need(may_refer or not references, "references where none may be")
            for reference in references:
                self.seen.add("frame before" if reference & 128 else "this frame")
                frame = before if reference & 128 else planes
                need(reference & 127 < len(frame), "reference to a plane not decoded")
                plane ^= frame[reference & 127]
            planes.append(plane)
        return planes

    def payload(self, payload):
        """Steps 1 to 5: the plane before its references, and those."""
        flags, lag = payload.fields("2B")
        need(flags < 64 and lag <= GROUND, "flags or lag")
        references = payload.take(flags & 3)
        ground = payload.take(16 if lag == GROUND else 0)
        self.seen |= {f"{flags & 3} references", f"lag {lag}", f"flags {flags & ~3}"}
        width, bands = -(-self.catalog.columns // 8), -(-self.catalog.rows // 8)
        stream = self.inflate(payload) if flags & LZ4 else payload
        data = unmask(stream, width * bands) if flags & SPARSE else stream.take(8 * width * bands)
        need(not stream.left(), "stream left over")
        blocks = np.frombuffer(data, np.uint8)
        if flags & CELLS:
            blocks = cells_to_rows(blocks)
        rows = blocks.reshape(bands, width, 8).transpose(0, 2, 1).reshape(-1, width).copy()
        if flags & LEFT:
            rows = np.bitwise_xor.accumulate(rows, axis=1)
        if lag == GROUND:
            rows ^= np.resize(np.frombuffer(ground, np.uint8), len(rows))[:, None]
        elif lag:
            for r in range(lag, len(rows)):
                rows[r] ^= rows[r - lag]
        return np.unpackbits(rows, axis=1)[:self.catalog.rows, :self.catalog.columns], references

    def inflate(self, data):
        stream = lz4_block(data)
        while data.left():
            self.seen.add("several LZ4 blocks")
            stream += lz4_block(data)
        return Cursor(stream)
