"""The cost model and the deadlines, written from "Timing" in formats/open/SPEC.md alone.

Change it from that page, and never from the packer's code.
"""
import itertools
import math
import typing

from second_decoder import ALL_OFF, GROUND, LZ4, LZ4_BLOCK_BYTES, SPARSE
from second_decoder import Cursor, Flash, lz4_length

Costs = list[tuple[int, float]]


def stream_costs(data: Cursor, compressed: bool) -> tuple[bytes, Costs]:
    """The stream, and for each of its bytes the flash bytes and the LZ4 clocks charged to it."""
    if not compressed:
        plain = data.take(data.left())
        return plain, [(1, 0.5)] * len(plain)
    stream = bytearray()
    costs: Costs = []
    owed_bytes, owed_clocks = 0, 0.0

    def add(run: bytes, head_bytes: int, head_clocks: int, literal: bool) -> None:
        nonlocal owed_bytes, owed_clocks
        owed_bytes += head_bytes
        owed_clocks += head_clocks + len(run) % 2 / 2
        if run:
            stream.extend(run)
            costs.append((owed_bytes + literal, owed_clocks + 0.5))
            costs.extend([(int(literal), 0.5)] * (len(run) - 1))
            owed_bytes, owed_clocks = 0, 0.0

    while data.left():
        began, token = data.at, data.byte()
        length = lz4_length(data, token >> 4)
        head = data.at - began
        add(data.take(length), head, head, True)
        full = len(stream) % LZ4_BLOCK_BYTES == 0 and len(stream) > 0
        if full or not data.left():
            continue
        began, (distance,) = data.at, data.fields("H")
        length = lz4_length(data, token & 15) + 4
        head = data.at - began
        match = (stream[-distance:][:length] * (length // distance + 1))[:length]
        add(bytes(match), head, head - 1, False)
    return bytes(stream), costs


def groups_of(stream: bytes, blocks: int, sparse: bool) -> list[tuple[int, int, int]]:
    """For each group: its blocks, its bytes of the stream, and how many of those are masks."""
    groups, at, upper = [], 0, [0, 0]
    for group, first in enumerate(range(0, blocks, 8)):
        count, began, masks = min(8, blocks - first), at, 0
        if not sparse:
            groups.append((count, 8 * count, 0))
            continue
        if group % 64 == 0:
            upper[0], at, masks = stream[at], at + 1, 1
        if group % 8 == 0 and upper[0] >> group // 8 % 8 & 1:
            upper[1], at, masks = stream[at], at + 1, masks + 1
        elif group % 8 == 0:
            upper[1] = 0
        if upper[1] >> group % 8 & 1:
            present, at, masks = stream[at] & (1 << count) - 1, at + 1, masks + 1
            for _ in range(present.bit_count()):
                at, masks = at + 1 + stream[at].bit_count(), masks + 1
        groups.append((count, at - began, masks))
    return groups


class Model:
    """The costs of one image, in clocks, by the figures that it records."""

    def __init__(self, data: bytes, reader: type[Flash] = Flash):
        self.flash = reader(data)
        c = self.catalog = self.flash.catalog
        recipe = self.recipe = dict(
            line.split("=", 1) for line in self.flash.text(c.recipe).splitlines())
        self.clock_hz = int(recipe["decoder-hz"])
        self.byte = max(self.clock_hz / c.flash_rate, 0.5)
        self.reach = 56 * self.byte - 80 * (1 - 0.5 / self.byte)
        self.latency = int(recipe.get("flash-latency-bytes", 0))
        self.width, self.bands = -(-c.columns // 8), -(-c.rows // 8)
        self.words = c.rows * -(-self.width // 8)
        bandwidth = int(recipe.get("memory-bytes-per-s", 0)) or math.inf
        self.word = max(8 * self.clock_hz / bandwidth, 1)
        self.port = 8 * self.clock_hz / (int(recipe.get("row-bytes-per-s", 0)) or math.inf)
        self.again = 20 + self.read(1, 4) if self.reads_twice() else 0
        self.slot = 80 + self.read(1, 12) + 3 * self.again
        self.show = self.hold = math.ceil(
            100 + (self.words + 192) * self.word + self.words * max(self.port - self.word, 0)
            if c.profile else self.slot + 90 + self.words * max(self.port, 1))

    def reads_twice(self) -> bool:
        data = self.flash.data[self.flash.catalog_address:]
        step, clips_at, _, _, sequences_at = Cursor(data, 42).fields("HI2HI")
        spans = []
        for n, clip in enumerate(self.flash.clips):
            entry = sequences_at + 12 * clip.sequence
            slots_at, _, slots = Cursor(data, entry).fields("2IH")
            spans += [(clips_at + n * step, step), (entry, 12), (slots_at, 12 * slots)]
        return any(at % 4 or at + length > 128 * 1024 for at, length in spans)

    def storing(self, references: int) -> float:
        return self.words * ((1 + references) * self.word + 0.6)

    def read(self, reads: int, count: int) -> float:
        return (reads * self.latency + count) * self.byte

    def decode(self, payload: Cursor, record_bytes: int) -> float:
        flags, lag = payload.fields("2B")
        payload.take((flags & 3) + (16 if lag == GROUND else 0))
        stream, costs = stream_costs(payload, bool(flags & LZ4))
        band = 8 * max(4, -(-self.width // 4))
        if self.catalog.profile:
            band = max(band, self.storing(flags & 3) / self.bands)
        groups = groups_of(stream, self.width * self.bands, bool(flags & SPARSE))
        now, lead, sent, charges = 0.0, 0.0, 0.0, iter(costs)
        sent_for: dict[int, float] = {}
        for group, (blocks, length, masks) in enumerate(groups):
            own = range(8 * group, 8 * group + blocks)
            above = range(own[-1] // self.width - 4, -1, -1)
            wait = max(next((sent_for[n] for n in above if n in sent_for), 0) - now, 0)
            lead = min(lead + wait, self.reach)
            charged = list(itertools.islice(charges, length))
            flash_bytes = sum(count for count, _ in charged)
            time = max(flash_bytes * self.byte - lead, sum(lz4 for _, lz4 in charged),
                       2 * blocks + masks, blocks * band / self.width)
            lead = min(lead + time - flash_bytes * self.byte, self.reach)
            now += wait + time
            for ended in (n // self.width for n in own if (n + 1) % self.width == 0):
                if not self.catalog.profile:
                    rows = min(8, self.catalog.rows - 8 * ended)
                    sent = max(sent, now) + rows * -(-self.width // 8) * self.port
                    sent_for[ended] = sent
            record_bytes -= flash_bytes
        return max(now + band, sent) + 90 + self.read(1, record_bytes)

    def plane(self, body: bytes, at: int | None) -> int:
        if at is None:
            return math.ceil(90 + self.storing(0)) if self.catalog.profile else self.show
        record = Cursor(body, at)
        payload = Cursor(record.take(record.number()))
        clocks = self.decode(payload, record.at + 4 - at)
        return math.ceil(clocks if self.catalog.profile else clocks + self.slot)

    def frames(self, index: int) -> list[list[int]]:
        """The cost of each plane of each of a clip's frames."""
        clip = self.flash.clips[index]
        body, planes = self.flash.body(clip), self.sequence(index).planes
        table = Cursor(body, clip.table_at).fields(f"{clip.frames}I")
        return [[0] * planes if self.catalog.profile and n and at == table[n - 1] else
                [self.plane(body, record) for record in Flash.frame_record(body, at, planes)]
                for n, at in enumerate(table)]

    def sequence(self, index: int) -> typing.Any:
        return self.flash.sequences[self.flash.clips[index].sequence]

    def tables(self, index: int, frame: int) -> int:
        sequence = self.sequence(index)
        clocks = 60 + 10 * sequence.planes + self.read(2, 8 + 5 * sequence.planes)
        if frame == 0:
            clocks += 220 + self.read(3, 96) + 14 * self.again
        if self.catalog.profile:
            clocks += len(sequence.slots) * self.slot
        return math.ceil(clocks)

    def slots(self, index: int) -> list[int]:
        """For `stream`: what must be done before each slot of one play of a clip."""
        return [(self.show if slot.plane == ALL_OFF else planes[slot.plane]) +
                (self.tables(index, frame) if n == 0 else 0)
                for frame, planes in enumerate(self.frames(index))
                for n, slot in enumerate(self.sequence(index).slots)]

    def ticks(self, clocks: int) -> int:
        return int(-(-clocks * self.catalog.tick_hz // self.clock_hz))

    def margin_ticks(self) -> int:
        """The least time to spare at any deadline, found by trying every order of clips."""
        clips = range(len(self.flash.clips))
        margins = []
        for index in clips:
            own = [slot.ticks for slot in self.sequence(index).slots]
            if not self.catalog.profile:
                work = self.slots(index)
                shortest = min(self.sequence(other).slots[-1].ticks for other in clips)
                before = itertools.chain([shortest], itertools.cycle(own))
                margins += [ticks - self.ticks(clocks) for clocks, ticks in zip(work, before)]
                continue
            margins += [ticks - self.ticks(self.show) for ticks in own]
            for frame, planes in enumerate(self.frames(index)):
                needed = self.ticks(self.tables(index, frame) + sum(planes))
                margins += [self.window(earlier, last) - needed
                            for last, at in self.before(index, frame)
                            for earlier, _ in self.before(last, at)]
        return int(min(margins))

    def before(self, index: int, frame: int) -> list[tuple[int, int]]:
        """The clips and frames that can come just before this one."""
        ends = [(n, clip.frames - 1) for n, clip in enumerate(self.flash.clips)]
        return [(index, frame - 1)] if frame else ends

    def window(self, earlier: int, last: int) -> int:
        """For `store`: the ticks left for decoding after frames of these two clips."""
        sequence = self.sequence(last)
        shows = self.ticks(len(sequence.slots) * self.hold)
        return int(self.sequence(earlier).slots[-1].ticks + sequence.frame_ticks -
                   sequence.slots[-1].ticks - shows)
