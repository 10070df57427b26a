"""A run's outputs are committed together or not at all, and replace nothing of value."""
import fcntl
import json
import shutil
import subprocess
import time

from harness import PROGRAM, SANITIZED, Case

SMALL = ("--columns", "64", "--rows", "64")
PACK = ("a.png", "b.png", "--part", "DLP2021", *SMALL, "-o", "out.bin")


class Outputs(Case):
    def setUp(self):
        super().setUp()
        self.flat("a.png", "red")
        self.flat("b.png", "blue")
        self.dlpc(*PACK)

    def files(self):
        return {path: path.is_file() and path.read_bytes() for path in self.dir.rglob("*")}

    def assert_nothing_written(self, *words, status):
        before = self.files()
        done = self.dlpc(*words, status=status)
        self.assertTrue(self.files() == before, words)
        return done.stderr

    def test_of_two_updates_at_once_one_is_refused(self):
        """The lock holds both at their commit, when each has read the same old image."""
        with open(self.dir / "out.bin", "r+b") as image:
            fcntl.lockf(image, fcntl.LOCK_EX)
            runs = {key: subprocess.Popen([PROGRAM, "update", "out.bin", "-q", "--set", f"{key}=1"],
                                          cwd=self.dir, stderr=subprocess.PIPE, text=True)
                    for key in ("one", "two")}
            while not all(any(self.dir.glob(f".dlpc-{run.pid}-*")) for run in runs.values()):
                self.assertEqual([run.poll() for run in runs.values()], [None, None])
                time.sleep(0.01)
        errors = "".join(run.communicate()[1] for run in runs.values())
        self.assertEqual(sorted(run.returncode for run in runs.values()), [0, 4], errors)
        self.assertRegex(errors, "out.bin: it was changed.*run this again")
        self.assertEqual(list(self.inspect()["metadata"]),
                         [key for key, run in runs.items() if run.returncode == 0])

    def test_strict_leaves_the_previews_when_they_warn(self):
        self.dlpc(*PACK, "--dump-png", "previews")
        self.flat("a.png", "green")
        self.flat("previews/b/frame-00007.png", "red")
        self.assertIn("stale", self.assert_nothing_written(
            *PACK, "--dump-png", "previews", "--strict", status=1))

    def test_a_stream_that_fails_leaves_every_file_and_no_new_folder(self):
        self.flat("a.png", "green")
        self.assert_nothing_written("update", "out.bin", "--remove", "b", "--manifest", "m.json",
                                    "--layout", "layout", "--header", "/dev/full", status=4)
        self.assert_nothing_written(*PACK, "--dump-png", "new/previews", "--manifest", "m.json",
                                    "--header", "/dev/full", status=4)

    def test_an_output_to_an_open_log_is_appended(self):
        log = self.dir / "build.log"
        for words, stream in (((*PACK, "--manifest"), "/dev/stdout"),
                              ((*PACK, "-q", "--header"), "/dev/stderr"),
                              ((*PACK, "-q", "--depfile"), "/dev/fd/3"),
                              (("play", "out.bin", "--trace"), "/dev/stdout"),
                              (("report", "out.bin", "-o"), "/dev/stdout")):
            with self.subTest(words=words):
                self.dlpc(*words, "alone")
                log.write_text("earlier\n")
                number = {"/dev/stdout": 1, "/dev/stderr": 2, "/dev/fd/3": 3}[stream]
                self.tool("sh", "-c", f'"$@" {number}>> build.log', "sh", PROGRAM, *words, stream)
                alone = (self.dir / "alone").read_bytes()
                self.assertTrue(log.read_bytes() == b"earlier\n" + alone)

    def test_no_other_output_replaces_a_flash_image(self):
        self.dlpc("update", "out.bin", "-o", "other.hex")
        shutil.copy(self.dir / "out.bin", self.dir / "other.bin")
        shutil.copy(self.dir / "out.bin", self.dir / "other.mp4")
        (self.dir / "trimmed.bin").write_bytes(bytes.fromhex("ffffffff aa995566 20000000"))
        update = ("update", "out.bin", "--set", "serial=1")
        commands = [(*words, name) for name in ("other.bin", "other.hex", "trimmed.bin")
                    for words in ((*PACK, "--manifest"), ("play", "out.bin", "--trace"))]
        commands += [(*words, "other.bin") for words in (
            (*PACK, "--depfile"), (*PACK, "--header"), (*update, "--layout"),
            (*update, "--manifest"), ("inspect", "out.bin", "--header"),
            ("report", "out.bin", "-o"))]
        for words in (*commands, ("dump", "out.bin", "-o", "other.mp4")):
            with self.subTest(words=words):
                self.assertIn(f"{words[-1]}: this is a flash image",
                              self.assert_nothing_written(*words, status=2))

    def test_each_warning_is_printed_once(self):
        hot = ("--lumens", "50", "--ceramic-temp", "150")
        done = self.dlpc(*PACK, *hot, "--white-point", "D50")
        self.assertEqual([done.stderr.count(words) for words in ("its limit", "led-flux")], [1, 1])

    def test_an_updates_manifest_records_how_it_was_run(self):
        self.dlpc("update", "out.bin", "--clip", "b", "a.png", "--shrink", "--score",
                  "--manifest", "m.json")
        settings = json.loads((self.dir / "m.json").read_text())["settings"]
        self.assertEqual([settings[key] for key in ("shrink", "score", "pad")], ["on", "on", "off"])


class Memory(Case):
    def peak_bytes(self, *words):
        """A child of this large process would start with its peak, so `time` stands between."""
        done = self.tool("/usr/bin/time", "-f", "%M", PROGRAM, *words)
        return 1024 * int(done.stderr.split()[-1])

    def test_reading_an_image_back_does_not_keep_it_in_memory(self):
        if SANITIZED:
            self.skipTest("the sanitizers keep freed memory")
        peaks = []
        for frames in (20, 200):
            self.ffmpeg("-f", "lavfi", "-i", "color=gray:s=416x234,noise=alls=60:allf=t",
                        "-frames:v", frames, "-c:v", "rawvideo", "noise.nut")
            pack = ("noise.nut", "--part", "DLP2021", "-o", "out.bin", "--threads", "1", "--json")
            peaks.append([self.peak_bytes(*words) for words in (
                pack, ("update", "out.bin", "--set", "serial=1", "--manifest", "m.json"))])
        size = (self.dir / "out.bin").stat().st_size
        self.assertGreater(size, 40e6)
        for short, long in zip(*peaks):
            self.assertLess(long - short, size / 4)
