"""`repeat` and `then`, from a project file to the simulated DMD."""
import json

from harness import SAMPLE, Case

PROJECT = f"""part = DLP2021
output = out.bin
[clip idle]
source = {SAMPLE}
start = 2
duration = 0.12
loop = on
[clip welcome]
source = {SAMPLE}
start = 1
duration = 0.08
repeat = 3
then = idle
"""


class Chain(Case):
    def build(self, text, *options, status=0):
        (self.dir / "p.ini").write_text(text)
        return self.dlpc("build", "p.ini", *options, status=status)

    def play(self, *options):
        return json.loads(self.dlpc("play", "out.bin", "--json", *options).stdout)

    def test_a_chain_shows_the_frames_of_its_clips_with_no_gap(self):
        for profile in ("stream", "store", "video"):
            summary = self.build(PROJECT, "--profile", profile).stdout
            self.assertRegex(summary, "3 times, then idle")
            self.assertEqual([(clip["repeat"], clip["then"]) for clip in self.inspect()["clips"]],
                             [(None, None), (3, "idle")])
            welcome, idle = (self.play("--clip", name, "--plays", "1")["checksums"]
                             for name in ("welcome", "idle"))
            chain = self.play("--clip", "welcome")
            self.assertEqual(chain["checksums"], 3 * welcome + idle)
            self.assertEqual(chain["play_ns"], (3 * 2 + 3) * 40_000_000)
            self.assertEqual(chain["played"],
                             [{"clip": "welcome", "plays": 3}, {"clip": "idle", "plays": 1}])

    def test_a_ring_of_clips_is_played_round_once(self):
        self.build(PROJECT.replace("loop = on", "then = welcome"))
        self.assertEqual([each["clip"] for each in self.play()["played"]], ["idle", "welcome"])

    def test_a_then_that_names_no_clip_is_an_error(self):
        done = self.build(PROJECT.replace("then = idle", "then = idel"), status=1)
        self.assertRegex(done.stderr, "p.ini:13: .*idel.*idle")
        self.assertFalse((self.dir / "out.bin").exists())

    def test_a_still_that_would_flash_by_is_warned_of(self):
        still = f"[clip sign]\nsource = {self.flat('a.png', 'white')}\nthen = idle\n"
        self.assertRegex(self.build(PROJECT + still).stderr, "a.png: .*one frame.*--duration")
        self.assertEqual(self.build(PROJECT + still + "duration = 1").stderr, "")
