"""Video images from the second writer for tests of timing, which are hard on each stage."""
import struct
import typing

from second_video_model import VideoModel
from second_video_writer import head, random_data, video_image

TICK_HZ = 10_000_000
MOST_SLOTS = 250  # that fit the second writer's sector


class Controller(typing.NamedTuple):
    clock_hz: int = 90_000_000
    memory_rate: int = 200_000_000
    flash_rate: int = 20_000_000
    row_rate: int = 131_040_000
    latency: int = 30

    def keys(self):
        return {"decoder-hz": self.clock_hz, "flash-latency-bytes": 72,
                "memory-bytes-per-s": self.memory_rate, "memory-latency": self.latency,
                **({"row-bytes-per-s": self.row_rate} if self.row_rate else {})}

    def options(self):
        keys = {**self.keys(), "flash-bytes-per-s": self.flash_rate}
        return [f"--{key}={value}" for key, value in keys.items()]


REFERENCE = Controller()

# Changes to the second writer's odds.
HARD_ODDS = {
    "mixed": {},
    "skipped": {"P": [0]},
    "far motion": {"P": [(1, 0)], "V": [0], "D": [0.9], "R": [0], "M": [0]},
    "sparse transforms": {"P": [1], "R": [(0, 1)], "M": [0], "Y": [1], "Z": [1], "S": [0],
                          "E": [1]},
    "small levels": {"P": [1], "R": [1], "M": [0], "Y": [1], "Z": [1], "S": [0]},
    "large levels": {"P": [1], "Y": [1], "Z": [0.3], "S": [0.93], "E": [0.05]},
    "masks": {"P": [1], "R": [1], "M": [1], "K": [0.5, 0.9, 1], "Y": [1], "Z": [0, 0.5]},
}


def hard_pictures(shape, grid, planes, kind, rng):
    """Two pictures that cost little, and then two of this kind."""
    channels = [(planes + n) // 3 for n in range(3)]
    contexts = {}
    return [[head(not n, 10 + n, channels) +
             random_data(shape, grid, contexts, rng, HARD_ODDS[kind if n > 1 else "skipped"])]
            for n in range(4)]


def timed_video(shape, grid, frames, planes, slots, controller, share=1):
    """One clip, whose slots are as short as the model allows. With 0 `slots`, each is only as long
    as a show, and there are as many as it takes. A lower `share` leaves too little time."""
    recipe = "".join(f"{key}={value}\n" for key, value in controller.keys().items()).encode()
    padded = recipe + bytes(-len(recipe) % 4)
    at = 80 + 56 + 12 + 12 * planes + len("TEST") + len(padded)

    def image(count, ticks):
        table = b"".join(struct.pack("<2I4B", ticks, 1, n % planes, 1, 0, 0) for n in range(count))
        patches = [("catalog", 8, "I", TICK_HZ), ("catalog", 12, "I", 2), ("catalog", 16, "I", 1),
                   ("catalog", 20, "I", controller.flash_rate), ("catalog", 76, "I", len(recipe)),
                   ("sequence", 0, "I", at), ("sequence", 4, "I", count * ticks),
                   ("sequence", 8, "H", count)]
        return video_image(shape, grid, frames, planes, patches=patches, recipe=padded + table)

    model = VideoModel(image(1, 10**6))
    work = share * max(map(sum, model.frames(0))) + model.tables(0, 0)
    each = model.slot + model.hold
    count = slots or min(int(work / max(model.show - each, 1)) + 1, MOST_SLOTS)
    return image(count, model.ticks(int(max(work / count + each, model.show))) + 2)
