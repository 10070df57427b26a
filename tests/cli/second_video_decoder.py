"""A reader of the video profile, written from formats/open/VIDEO.md alone.

It checks that the specification is enough, so change it from that page and never from the player.
Arrays are indexed by row and then column; a place is (x, y), as on the page.
"""
import dataclasses
import itertools

import numpy as np

from second_decoder import Cursor, Flash, need

SKIP, MOTION, FLAT, BLEND = range(4)
NONE, DCT, PCM, DPCM = range(4)
KEY = 0x80
STILL = (0, 0)
PLACES = [(x, y) for y in range(8) for x in range(8)]
FREQUENCIES = [sorted(PLACES, key=lambda p: p[0]**2 + weight * p[1]**2) for weight in (1, 4, 4)]
ACTIVITY = (0, 1, 2, 3, 3, 4, 4, 4, 4, 4, 5)
Y, X = np.indices((8, 8))
WAVE = np.where(Y, np.rint(256 * np.cos((2 * X + 1) * Y * np.pi / 16)), 181).astype(int)
LIGHT = np.rint(65536 * (np.arange(256) / 255)**2.2).astype(np.int64)


def indent(grid, row):
    return (row + grid + 1) % 2 if grid else 0


def held(column):
    return min(max(column, 0), 7)


def near(grid, x, y):
    if y == 0:
        return [(x - 1, 0)] * 2 if x else []
    if grid:
        return [(held(x + side + indent(grid, y)), y - 1) for side in (-1, 0)]
    return [(x - 1, y), (x, y - 1)] if x else [(0, y - 1)] * 2


NEAR = [{place: near(grid, *place) for place in PLACES} for grid in range(3)]


class RangeDecoder:
    def __init__(self, data):
        self.data = data
        self.range, self.code = 2**32 - 1, int.from_bytes(data.take(4), "big")

    def decide(self, chance, name):
        """The context's name is for coders that stand in for this one."""
        bound = (self.range >> 14) * chance
        decision = int(self.code >= bound)
        self.range = self.range - bound if decision else bound
        self.code -= bound * decision
        while self.range < 2**24:
            self.range, self.code = self.range * 256, (self.code * 256 + self.data.byte()) % 2**32
        return decision


@dataclasses.dataclass
class Block:
    prediction: int = SKIP
    vector: tuple = STILL
    residual: int = NONE
    masked: int = 0
    colour: tuple = None
    mask: dict = None
    refinement: int = None
    levels: tuple = ()  # for each component, those that are not 0 by their places
    coded: tuple = ()  # the components whose bit Y is 1

    def m(self, x, y):
        return self.mask[x, y] if self.masked else int(self.residual == NONE)


class Parser:
    """Reads one picture's blocks, and adapts `contexts`."""

    def __init__(self, coder, contexts, grid, seen):
        self.coder, self.contexts, self.grid, self.seen = coder, contexts, grid, seen
        self.refinement, self.colours = 0, [(0, 0, 0)] * 4

    def bit(self, *name):
        chance, seen = self.contexts.get(name, (8192, 0))
        decision = self.coder.decide(chance, name)
        shift = 2 if seen < 2 else 3 if seen < 6 else 4 if seen < 15 else 5
        chance += -(chance >> shift) if decision else (16384 - chance) >> shift
        self.contexts[name] = chance, min(seen + 1, 15)
        return decision

    def plain(self, bits):
        n = 0
        for _ in range(bits):
            n = 2 * n + self.coder.decide(8192, ("plain",))
        return n

    def unary(self, name, most):
        n = 0
        while n < most and self.bit(*name, n):
            n += 1
        return n

    def tree(self, name, bits):
        n = 1
        for _ in range(bits):
            n = 2 * n + self.bit(*name, n)
        return n - 2**bits

    def count(self, *name):
        n, k = self.unary(name, 6), 0
        if n < 6:
            return n
        while k < 11 and self.bit(*name, 6 + min(k, 2)):
            k += 1
        if k == 11:
            self.seen.add(f"longest count in {name[0]}")
        return 5 + 2**k + self.plain(k)

    def signed(self, n):
        return -n if n and self.plain(1) else n

    def blocks(self, shape):
        """Every block of an array of rows x columns, by the row and column of its first mirror."""
        blocks, outside = {}, Block()
        for row, column in itertools.product(*(range(0, side, 8) for side in shape)):
            blocks[row, column] = self.block(blocks.get((row, column - 8), outside),
                                             blocks.get((row - 8, column), outside))
        return blocks

    def block(self, left, above):
        b = Block(self.unary(("P", left.prediction, above.prediction), 3))
        if b.prediction == SKIP:
            return b
        if b.prediction == MOTION:
            b.vector = self.vector(left.vector, above.vector)
        b.residual = self.tree(("R", b.prediction, left.residual or above.residual), 2)
        b.masked = self.bit("M", b.prediction, b.residual == NONE, left.masked + above.masked)
        if b.prediction == FLAT or b.masked:
            b.colour = self.colour(b.masked)
        if b.masked:
            b.mask = self.mask(b, left, above)
        if b.residual:
            b.refinement = self.refinement = self.tree(("Q", self.refinement), 3)
            coded = 0
            for c in range(3):
                coded = self.bit("Y", b.residual, c, coded, b.prediction == MOTION)
                b.coded += (c,) * coded
                b.levels += (self.levels(b, c) if coded else {},)
        return b

    def vector(self, left, above):
        around = 2 if left != above else int(left != STILL)
        for n, vector in (0, left), (1, above), (2, STILL):
            if (True, around == 2, around != 0)[n] and self.bit("V", around, n):
                self.seen.add(f"vector {n}")
                return vector
        sums = [left[part] + self.signed(self.count("D", part)) for part in (0, 1)]
        if not all(-128 <= n < 128 for n in sums):
            self.seen.add("wrapped vector")
        return tuple((n + 128) % 256 - 128 for n in sums)

    def colour(self, masked):
        n = self.unary(("C", masked), 4)
        self.seen.add(f"colour {n}")
        colour = self.colours[n] if n < 4 else tuple(self.plain(8) for _ in range(3))
        del self.colours[self.colours.index(colour) if colour in self.colours else -1]
        self.colours.insert(0, colour)
        return colour

    def mask(self, b, left, above):
        kind, mask = int(b.residual == NONE) if b.prediction == MOTION else 2, {}

        def m(x, y):
            if y < 0:
                return above.m(held(x), y + 8)
            return left.m(7, y) if x < 0 else mask[held(x), y]

        for x, y in PLACES:
            if self.grid:
                right = x + indent(self.grid, y)
                abc = m(x, y - 2), m(right - 1, y - 1), m(right, y - 1)
            else:
                abc = m(x - 1, y - 1), m(x, y - 1), m(x + 1, y - 1)
            mask[x, y] = self.bit("K", kind, m(x - 1, y), *abc)
        return mask

    def levels(self, b, c):
        levels, dct = {}, b.residual == DCT
        for index, place in enumerate(FREQUENCIES[self.grid] if dct else PLACES):
            if not dct and b.m(*place):
                continue
            nears = NEAR[0 if dct else self.grid][place]
            activity = ACTIVITY[min(sum(abs(levels.get(p, 0)) for p in nears), 10)]
            if not self.bit("Z", b.residual, c == 0, band(b, c, index, place, nears), activity):
                continue
            size = 1 + self.count("S", b.residual, c == 0, activity)
            levels[place] = self.signed(size)
            if dct and index == 63:
                self.seen.add("last frequency")
            if dct and self.bit("E", c == 0, index // 4, min(size - 1 + (activity > 1), 2)):
                break
        return levels


def band(b, c, index, place, nears):
    if c:
        more = index < 3 if b.residual == DCT else c == 2 and place in b.levels[1]
        return min(abs(b.levels[0].get(place, 0)), 3) + 4 * more
    if b.residual == DCT:
        return sum(index >= start for start in (1, 2, 3, 6, 12, 24, 40))
    return (sum(b.m(*p) for p in nears) if nears else 3) + 4 * (b.prediction != MOTION)


class Position:
    """What one actuator position keeps from frame to frame, and how it rebuilds a picture."""

    def __init__(self, shape, grid, seen):
        self.shape, self.grid, self.seen = shape, grid, seen
        self.codes = self.contexts = self.blocks = None

    def decode(self, payload, planes, coder=RangeDecoder):
        """The planes that a payload gives, which must be so many."""
        first, counts = payload.fields("BH")
        step, channels = first & ~KEY, [counts >> shift & 31 for shift in (0, 5, 10)]
        need(step <= 39, "step")
        need(counts < 2**15, "bit 15")
        need(max(channels) <= 16, "a channel's planes")
        need(sum(channels) == planes, "sum of planes")
        need(first & KEY or self.codes is not None, "not a key")
        if first & KEY:
            self.codes = np.zeros([3] + [side + -side % 8 for side in self.shape], int)
            self.contexts = {}
        parser = Parser(coder(payload), self.contexts, self.grid, self.seen)
        self.blocks = parser.blocks(self.shape)
        need(not payload.left(), "data left over")
        before, self.codes = self.codes, self.codes.copy()
        for (row, column), b in self.blocks.items():
            self.seen.add((b.prediction, b.residual, b.masked))
            if b.prediction != SKIP:
                self.rebuild(b, row, column, before, step)
        self.seen |= {f"step {step}", *(f"{n} planes" for n in channels)}
        rows, columns = self.shape
        return [plane for codes, n in zip(self.codes, channels)
                for plane in dither(codes[:rows, :columns], n, self.grid)]

    def rebuild(self, b, row, column, before, step):
        if b.prediction == MOTION:
            codes = self.motion(before, row + Y, column + X, *b.vector)
        elif b.prediction == BLEND:
            top = self.codes[:, row - 1:row, column:column + 8] if row else 0
            side = self.codes[:, row:row + 8, column - 1:column] if column else 0
            w = 0 if row == 0 else 16 if column == 0 else 8 + X - Y
            codes = (w * top + (16 - w) * side + 8) >> 4
        else:
            codes = np.reshape(b.colour, (3, 1, 1))
        if b.residual:
            v0, v1, v2 = (self.values(b, c, step) for c in range(3))
            d = np.array([v0 + v1 + v2, v0 - 2 * v2, v0 - v1 + v2])
            codes = np.clip(codes + ((d + 8) >> 4), 0, 255)
        if b.masked:
            mask = np.reshape([b.mask[place] for place in PLACES], (8, 8))
            codes = np.where(mask, np.reshape(b.colour, (3, 1, 1)), codes)
        self.codes[:, row:row + 8, column:column + 8] = codes

    def motion(self, before, rows, columns, p, q):
        total = 8
        for i, j in itertools.product((0, 1), repeat=2):
            s, t = (p >> 2) + i, (q >> 2) + j
            if self.grid:
                x, y = columns + (s + t + indent(self.grid, rows)) // 2, rows + s - t
            else:
                x, y = columns + s, rows + t
            codes = before[:, y.clip(0, before.shape[1] - 1), x.clip(0, before.shape[2] - 1)]
            total += codes * (p % 4 if i else 4 - p % 4) * (q % 4 if j else 4 - q % 4)
        return total >> 4

    def values(self, b, c, picture_step):
        n, v = max(picture_step - 2 * b.refinement, 0), np.zeros((8, 8), int)

        def step(index):
            return ((4 + n % 4) * 2**(n // 4) * (4, 5, 3)[c] * (12 + index) + 32) >> 6

        def sat(value, name):
            result = np.minimum(np.maximum(value, -32768), 32767)
            if (result != value).any():
                self.seen.add(f"saturated {name}")
            return result

        if not b.levels[c]:
            return v
        if b.residual == DPCM:
            for x, y in PLACES:
                if not b.m(x, y):
                    guess = sum(v[row, column] for column, row in NEAR[self.grid][x, y]) >> 1
                    v[y, x] = sat(b.levels[c].get((x, y), 0) * step(31) + guess, "DPCM")
            return v
        for (x, y), level in b.levels[c].items():
            index = 31 if b.residual == PCM else FREQUENCIES[self.grid].index((x, y))
            v[y, x] = level * step(index)
        if b.residual == PCM:
            return sat(v, "PCM")
        t = sat((sat(v, "F") @ WAVE + 256) >> 9, "T")
        return sat((WAVE.T @ t + 256) >> 9, "V")


def dither(codes, planes, grid):
    v, u = np.indices(codes.shape)
    if grid:
        line = v + grid - 1
        u, v = u + (line + 1) // 2, (u - line // 2) % 16
    rank = 0
    for bit in range(4):
        rank = 4 * rank + 2 * ((u ^ v) >> bit & 1) + (v >> bit & 1)
    level = (LIGHT[codes] * (2**planes - 1) + 256 * rank + 128) >> 16
    return [(level >> bit & 1).astype(np.uint8) for bit in reversed(range(planes))]


class VideoFlash(Flash):
    """An image of version 2. `seen` also has each block's (prediction, residual, masked)."""

    major = 2

    def position(self):
        c = self.catalog
        return Position((c.rows, c.columns), c.grid, self.seen)

    def payloads(self, body, at, count):
        for start in self.frame_record(body, at, count):
            need(start is not None, "no picture")
            record = Cursor(body, start)
            payload = Cursor(record.take(record.number()))
            record.check_crc()
            yield payload

    def frames(self, clip):
        body, sequence = self.body(clip), self.sequences[clip.sequence]
        table = Cursor(body, clip.table_at).fields(f"{clip.frames}I")
        frames, positions = [], [self.position() for _ in range(sequence.positions)]
        for n, at in enumerate(table):
            if n and at == table[n - 1]:
                self.seen.add("held frame")
                frames.append(frames[-1])
                continue
            frames.append([])
            for position, payload in zip(positions, self.payloads(body, at, len(positions))):
                frames[-1] += position.decode(payload, sequence.planes // len(positions))
                if n and payload.data[0] & KEY:
                    self.seen.add("later key")
        return frames

    def rest(self, clip):
        if not clip.rest_planes:
            return []
        payloads = self.payloads(self.body(clip), clip.rest_at, clip.rest_planes)
        return [self.position().decode(payload, 1)[0] for payload in payloads]
