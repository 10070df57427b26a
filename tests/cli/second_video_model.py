"""The costs of the video profile, written from "Timing" in formats/open/VIDEO.md alone.

Change it from that page, and never from the packer's code.
"""
import collections
import math
import typing

from second_decoder import Cursor, Flash
from second_model import Model
from second_video_decoder import (BLEND, DCT, FLAT, KEY, PLACES, STILL, Block, Parser, RangeDecoder,
                                  VideoFlash)

Contexts = dict[typing.Any, tuple[int, int]]


class CountingDecoder(RangeDecoder):
    """Notes each block's decisions. A block begins with its first of the letter P."""

    def __init__(self, data: Cursor):
        super().__init__(data)
        self.decisions: list[int] = []

    def decide(self, chance: int, name: tuple[typing.Any, ...]) -> int:
        if name[0] == "P" and name[-1] == 0:
            self.decisions.append(0)
        self.decisions[-1] += 1
        return int(super().decide(chance, name))


def waits(block: Block) -> int:
    total = 0
    for levels in (block.levels[c] for c in block.coded):
        total += 4 + 3 * sum(abs(level) >= 8 for level in levels.values())
        if block.residual != DCT:
            total += sum(place in levels or bool(block.m(*place)) for place in PLACES)
    return total


class VideoModel(Model):
    def __init__(self, data: bytes):
        super().__init__(data, VideoFlash)
        self.answer = int(self.recipe.get("memory-latency", 0)) or 30
        slowest = max(self.word, self.port, self.answer / 128 + self.word / 2)
        self.show = math.ceil(40 + 2 * self.answer + 192 * self.word + self.words * slowest)
        self.hold = self.show
        if self.answer <= 64 * self.word:
            self.hold = min(self.show,
                            math.ceil(40 + self.answer + self.words * max(self.word, 1.5)))

    def fetch(self, bursts: int, words: int) -> float:
        return self.answer + bursts * max(words * self.word, 6)

    def put(self, bursts: int, words: int) -> float:
        return bursts * max((words - 1) * self.word + max(self.word, 3), 6)

    def patch(self, block: Block, row: int, key: bool) -> float:
        if block.prediction == BLEND:
            return self.fetch(1, 3) if row else 0
        if key or block.prediction == FLAT:
            return 0
        return self.fetch(8, 3) if block.vector == STILL else self.fetch(10, 6)

    def beats(self, payload: Cursor, contexts: Contexts) -> list[float]:
        key = bool(payload.take(3)[0] & KEY)
        if key:
            contexts.clear()
        coder, c = CountingDecoder(payload), self.catalog
        blocks = Parser(coder, contexts, c.grid, set()).blocks((c.rows, c.columns))
        stages: dict[int, list[float]] = collections.defaultdict(lambda: [0])
        memory: dict[int, float] = collections.defaultdict(float)
        apart = 3 if self.width < 3 else 1
        for n, ((row, _), block) in enumerate(blocks.items()):
            beat = apart * n
            stages[beat].append(4 + 3 * coder.decisions[n] + waits(block))
            stages[beat + 1].append(20 + 128 * len(block.coded))
            stages[beat + 2].append(204 if block.vector == STILL else 282)
            memory[beat + 1] += self.patch(block, row, key)
            memory[beat + 3] += self.put(8, 3)
        return [4 + max(*stages[n], 12 + memory[n]) for n in range(apart * len(blocks) + 3)]

    def dither(self, planes: int) -> float:
        return (-(-self.words // 4) + 2) * (
            4 + max(794, 12 + self.fetch(8, 12) + self.put(planes, 4)))

    def picture(self, body: bytes, at: int, planes: int, contexts: Contexts) -> int:
        record = Cursor(body, at)
        beats = self.beats(Cursor(record.take(record.number())), contexts)
        return math.ceil(2200 + self.read(1, 0) + (record.at + 4 - at) * max(self.byte, 2) +
                         sum(beats) + self.dither(planes))

    def frames(self, index: int) -> list[list[int]]:
        """The cost of each picture of each of a clip's frames."""
        clip, sequence = self.flash.clips[index], self.sequence(index)
        body, count = self.flash.body(clip), sequence.positions
        table = Cursor(body, clip.table_at).fields(f"{clip.frames}I")
        kept: list[Contexts] = [{} for _ in range(count)]
        return [[0] if n and at == table[n - 1] else
                [self.picture(body, record, sequence.planes // count, contexts)
                 for record, contexts in zip(Flash.frame_record(body, at, count), kept)]
                for n, at in enumerate(table)]
