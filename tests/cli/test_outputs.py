"""A run's outputs are committed together or not at all, and replace nothing of value."""
import fcntl
import json
import os
import shutil
import signal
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

    def test_side_files_share_a_stream_in_order_but_not_with_the_image(self):
        text = self.dlpc(*PACK, "--manifest", "/dev/stdout", "--header", "/dev/stdout").stdout
        self.assertLess(text.index("content_sha256"), text.index("#define"))
        self.assertIn("two outputs", self.assert_nothing_written(
            *PACK, "-o", "/dev/stdout", "--header", "/dev/stdout", status=2))
        self.dlpc(*PACK, "-o", "/dev/null", "--header", "/dev/null")

    def interrupt(self, words, is_time):
        """Sends Ctrl-C once `is_time()`, unless the run is over first."""
        def take_ctrl_c():
            signal.signal(signal.SIGINT, signal.SIG_DFL)

        with subprocess.Popen([PROGRAM, *words, "-q"], cwd=self.dir, preexec_fn=take_ctrl_c) as run:
            while not is_time() and run.poll() is None:
                pass
            run.send_signal(signal.SIGINT)
        self.assertEqual(list(self.dir.rglob(".dlpc-*")), [])

    def video(self):
        self.ffmpeg("-f", "lavfi", "-i", "testsrc2=s=64x64:r=25:d=8", "v.mp4")
        return ("v.mp4", "--part", "DLP2021", *SMALL, "-o", "out.bin")

    def test_ctrl_c_leaves_nothing_of_a_dump_on_several_threads(self):
        self.dlpc(*self.video())
        folder = self.dir / "planes"
        for _ in range(3):
            self.interrupt(("dump", "out.bin", "--mode=planes", "--threads=4", "-o", folder),
                           lambda: folder.exists() and len(os.listdir(folder)) > 500)
            if folder.exists():  # the signal came late, so each frame has its 20 planes
                self.assertEqual(len(os.listdir(folder)), 200 * 20)
                shutil.rmtree(folder)

    def test_ctrl_c_lets_a_commit_finish_though_other_threads_can_take_it(self):
        """A filter leaves the SVG library's threads running."""
        (self.dir / "blur.svg").write_text(
            '<svg xmlns="http://www.w3.org/2000/svg" width="64" height="64"><filter id="f">'
            '<feGaussianBlur stdDeviation="3"/></filter><rect width="40" height="40" fill="red" '
            'filter="url(#f)"/></svg>')
        words = ("blur.svg", *self.video(), "--dump-png", "previews")
        self.dlpc(*words)
        files = [self.dir / "out.bin", *sorted(self.dir.glob("previews/v/*.png"))]
        before = [file.stat().st_ino for file in files]
        self.interrupt(words, lambda: files[-10].stat().st_ino != before[-10])
        self.assertEqual({file.stat().st_ino != old for file, old in zip(files, before)}, {True})

    def test_numbered_animations_are_not_taken_for_stills(self):
        self.ffmpeg("-f", "lavfi", "-i", "testsrc2=s=64x64:r=25:d=0.1", "c0.apng")
        names = [shutil.copy(self.dir / "c0.apng", self.dir / f"c{i}.apng") for i in range(1, 6)]
        self.dlpc(*names, *PACK[2:], "--strict")

    def test_strict_refuses_a_hot_ceramic_with_no_light_at_all(self):
        self.assertIn("over its limit", self.assert_nothing_written(
            *PACK, "--lumens=0", "--watts=0", "--ceramic-temp=150", "--strict", status=1))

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

    def test_nor_does_updating_a_padded_image(self):
        if SANITIZED:
            self.skipTest("the sanitizers keep freed memory")
        peaks = []
        for mebibytes in (1, 128):
            self.pack(self.flat("a.png", "red"), *SMALL, "--pad", f"--flash-size={mebibytes}MiB")
            peaks.append(self.peak_bytes("update", "out.bin", "--set", "serial=1"))
        self.assertLess(peaks[1] - peaks[0], (128 << 20) / 4)
