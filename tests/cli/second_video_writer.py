"""A writer of the video profile, from formats/open/VIDEO.md alone.

It makes random but valid pictures: the second decoder's parser asks for decisions, and a coder
picks them by chance and range-codes them.
"""
import struct

from second_decoder import Cursor
from second_video_decoder import KEY, Parser, RangeDecoder
from second_writer import HELD, Draft

# The odds of a 1 by a context's letter. Each block draws one from each list. Most blocks must be
# mild, since codes that are held at 0 or 255 hide mistakes.
ODDS = {
    "P": [0.7], "V": [0.3], "D": [0.3, 0.6, 0.85, 1], "R": [0.5], "M": [0.4], "C": [0.5, 0.9],
    "K": [0.05, 0.3, 0.6], "Q": [0.5], "Y": [0.7], "Z": [0.03, 0.2, 0.5, 1], "E": [0, 0.1, 0.5],
    "S": [0.1, 0.3, 0.3, 0.5, 0.5, 0.7, 0.9, 1], "plain": [0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0, 1],
}


class RangeEncoder:
    """Takes the decoder's place, and codes what `pick` says for each context's name."""

    def __init__(self, pick):
        self.pick, self.low, self.range, self.bytes = pick, 0, 2**32 - 1, 4

    def decide(self, chance, name):
        bound, decision = (self.range >> 14) * chance, self.pick(name)
        if decision:
            self.low += bound
        self.range = self.range - bound if decision else bound
        while self.range < 2**24:
            self.low, self.range, self.bytes = self.low << 8, self.range << 8, self.bytes + 1
        return decision


def picker(rng, choices_of):
    odds = {}

    def pick(name):
        if name[0] == "P" and name[-1] == 0:
            odds.update({letter: rng.choice(choices) for letter, choices in choices_of.items()})
        chance = odds[name[0]]
        if isinstance(chance, tuple):
            chance = chance[name[-1] if name[0] == "P" else name[-1] > 1]
        return int(rng.random() < chance)

    return pick


def head(key, step, channels):
    return struct.pack("<BH", KEY * key | step, sum(n << 5 * c for c, n in enumerate(channels)))


def random_data(shape, grid, contexts, rng, odds=None, pick=None):
    """The range coder's bytes for one picture. Empty `contexts` make those of a key picture.

    `odds` replaces some of ODDS. For P and R, a pair gives the odds of the first two decisions.
    `pick` makes each decision, in place of chance.
    """
    coder = RangeEncoder(pick or picker(rng, ODDS | (odds or {})))
    Parser(coder, contexts, grid, set()).blocks(shape)
    return (coder.low + rng.choice((0, coder.range - 1))).to_bytes(coder.bytes, "big")


def noise_data(shape, grid, noise):
    """As much of any bytes as a key picture uses."""
    data = Cursor(noise)
    Parser(RangeDecoder(data), {}, grid, set()).blocks(shape)
    return noise[:data.at]


def random_frames(shape, grid, positions, pictures, rng):
    """A clip with a frame for each (step, channels' planes), and some held frames."""
    frames, contexts = [], [{} for _ in range(positions)]
    for step, channels in pictures:
        frame = []
        for kept in contexts:
            key = not frames or rng.random() < 0.15
            if key:
                kept.clear()
            frame.append(head(key, step, channels) + random_data(shape, grid, kept, rng))
        frames += [frame] + [HELD] * (rng.random() < 0.15)
    return frames


def video_image(shape, grid, frames, planes, positions=1, rest=(), patches=(), recipe=b""):
    """An image of one clip. A frame is HELD, or a payload for each position, of so many planes."""
    shifted = [("slot", 12 * n + 11, "B", 1) for n in range(planes, planes * positions)]
    # The actuator moves in the dark.
    shifted += [("slot", 12 * n + 4, "I", 0) for n in (0, planes) if positions > 1]
    patches = [("header", 8, "H", 2), ("catalog", 0, "B", 2), ("catalog", 1, "B", grid),
               ("sequence", 11, "B", positions), *shifted, *patches]
    return Draft(shape, [frames], rest=rest, recipe=recipe, patches=patches,
                 planes=planes * positions).image()
