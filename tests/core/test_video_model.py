"""The video profile's cost model against the simulated core: never more hopeful, and close.

second_video_model.py gives the costs, and tests/cli/test_video_timing.py holds `verify` to it.
"""
import itertools
import random

import test_model
from harness import SAMPLE
from second_video_model import VideoModel
from timed_pictures import HARD_ODDS, REFERENCE, Controller, hard_pictures, timed_video

SHAPE = 36, 100


class VideoComparison(test_model.Comparison):
    def model(self):
        return VideoModel((self.dir / "out.bin").read_bytes())

    def compare_video(self, *options, close=True):
        """Frames 0 and 1 are left out, as the core may do them in one stretch of work."""
        played, model = self.simulate("--park-when-late", *options), self.model()
        held = len(model.sequence(0).slots) * model.hold
        modelled = [model.tables(0, 2) + sum(pictures) + held for pictures in model.frames(0)[2:]]
        frames = [clocks for clocks in played["work_clocks"] if clocks > model.dither(1)]
        self.compare(modelled, frames[-len(modelled):], close)
        shows = [slot["load_clocks"] for slot in played["slots"]
                 if not slot["begins_frame"] and not slot["rests"]]
        self.compare([model.show] * len(shows), shows, close=False)
        self.compare_margins(played)
        return modelled[-1] - frames[-1]

    def tightest(self, controller, kinds=tuple(HARD_ODDS), shape=SHAPE, planes=26, slots=26,
                 close=True, options=()):
        """For each kind of picture, a clip whose frames are as short as the model allows.
        Returns by how many clocks the model overstates each."""
        slack = {}
        for n, kind in enumerate(kinds):
            with self.subTest(kind, controller=controller, shape=shape):
                frames = hard_pictures(shape, n % 3, planes, kind, random.Random(n))
                image = timed_video(shape, n % 3, frames, planes, slots, controller)
                (self.dir / "out.bin").write_bytes(image)
                slack[kind] = self.compare_video(*options, close=close)
        return slack


class Pictures(VideoComparison):
    def at_two_sizes(self, controller, *options):
        """A fixed cost must not hide one for each block that is too low."""
        small, large = (self.tightest(controller, shape=(rows, 64), slots=2, options=options,
                                      close=rows > 16) for rows in (16, 128))
        for kind in HARD_ODDS:
            self.assertGreaterEqual(large[kind], small[kind], kind)

    def test_the_reference_controller(self):
        self.at_two_sizes(REFERENCE, "--quad", 2, "--flash-bytes-per-s", REFERENCE.flash_rate)

    def test_a_fast_memory_and_flash_leave_only_the_stages(self):
        self.at_two_sizes(Controller(memory_rate=2_000_000_000, flash_rate=180_000_000, latency=1))

    def test_any_latency(self):
        for latency, memory_rate in itertools.product((1, 100, 450, 2000, 10000), (2, 8)):
            controller = REFERENCE._replace(latency=latency, memory_rate=memory_rate * 10**8)
            self.tightest(controller, ["far motion"], slots=8, close=False)

    def test_any_bandwidth(self):
        for memory_rate in 40, 130, 250, 330, 420, 500, 700:
            controller = REFERENCE._replace(memory_rate=memory_rate * 10**6, flash_rate=10**8)
            self.tightest(controller, ["far motion"], planes=48, slots=2)

    def test_narrow_and_tiny_pictures(self):
        for shape in (1, 1), (40, 16), (40, 17):
            self.tightest(REFERENCE, ["skipped", "mixed"], shape, planes=2, slots=2, close=False)


class Shows(VideoComparison):
    """Planes that outlast the shower's queue, and so many slots that one is always loading."""

    def crowded(self, **figures):
        self.tightest(REFERENCE._replace(**figures), ["far motion"], (800, 17), planes=3, slots=0,
                      close=False)

    def test_a_bus_slower_than_the_memory(self):
        for latency in 30, 230, 700:
            self.crowded(latency=latency)

    def test_a_bus_about_as_fast_as_the_memory(self):
        for share in 0.9, 0.98, 1.2:
            self.crowded(row_rate=int(share * REFERENCE.memory_rate))

    def test_a_fast_memory(self):
        for row_rate in REFERENCE.row_rate, 400_000_000, 0:
            self.crowded(memory_rate=800_000_000, row_rate=row_rate)


class Packed(VideoComparison):
    def test_the_sample_on_the_reference_controller(self):
        self.pack(SAMPLE, "--profile", "video", "--start", 1.5, "--duration", 0.12, "--strict",
                  *REFERENCE.options())
        self.compare_video("--quad", 2, "--flash-bytes-per-s", REFERENCE.flash_rate, close=False)
