"""The command line itself: help, mistakes, exit codes, streams and signals."""
import json
import os
import pty
import resource
import signal
import subprocess
import time

from harness import PARTS, PROGRAM, SAMPLE, Case


class Usage(Case):
    def test_help_and_version(self):
        self.assertRegex(self.dlpc("--version").stdout, r"^dlpc-pack \d+\.\d+\.\d+\n$")
        self.assertIn("Usage:", self.dlpc(status=2).stderr)
        text = self.dlpc("--help").stdout
        for word in ("--part", "--flash-size", "inspect", "Exit codes"):
            self.assertIn(word, text)
        self.assertNotIn("--load-ns", text)
        self.assertIn("--load-ns", self.dlpc("--help-all").stdout)
        self.assertEqual(self.dlpc("help", "verify").stdout, self.dlpc("verify", "-h").stdout)

    def test_parts_are_listed(self):
        self.assertCountEqual([p["name"] for p in json.loads(self.dlpc("parts", "--json").stdout)], PARTS)
        self.assertRegex(self.dlpc("parts").stdout, r"DLP2021 +416 x 468 +diamond")

    def test_mistakes_exit_2_with_a_suggestion(self):
        still = self.flat("a.png", "white", (16, 9))
        for words, hint in (
                ((still,), "--part"),
                (("--part", "DLP2021"), "INPUT"),
                ((still, "--part", "DLP2012"), "did you mean DLP20"),
                ((still, "--part", "3310"), "did you mean DLP3310"),
                ((still, "--prat", "DLP2021"), "did you mean --part"),
                ((still, "-part", "DLP2021"), "did you mean --part"),
                ((still, "--part"), "needs a value"),
                ((still, "--part", "--json"), "needs a value"),
                ((still, "--part", "DLP2021", "--fps", "fast"), "--fps"),
                ((still, "--part", "DLP2021", "--balance", "51"), "0 to 50"),
                ((still, "--part", "DLP2021", "--set", "serial"), "KEY=VALUE"),
                ((still, "--part", "DLP2021", "--autoplay", "b"), "did you mean 'a'"),
                ((still, "--part", "DLP2021", "--lumens", "50"), "--ceramic-temp"),
                ((still, "--part", "DLP2021", "--base", still), "--target stock"),
                ((still, "--target", "stock"), "learn"),
                (("door.ini",), "build door.ini"),
                (("inspcet", "a.bin"), "did you mean 'inspect'"),
                (("verify", "a.bin", "b.bin"), "b.bin"),
                (("verify", "a.bin", "--fps", "30"), "not of 'verify'")):
            with self.subTest(words):
                done = self.dlpc(*words, status=2)
                self.assertIn(hint, done.stderr)
                self.assertEqual(done.stdout, "")
        self.assertEqual(os.listdir(self.dir), [still])

    def test_too_fast_for_the_timing_exits_3(self):
        still = self.flat("a.png", "white", (16, 9))
        self.dlpc(still, "--part", "DLP2021", "--fps", "2000", status=3)
        self.dlpc(still, "--part", "DLP2021", "--fps", "120", "--bits", "16,16,16", status=3)

    def test_spellings_give_the_same_image(self):
        self.flat("-a.png", "orange", (16, 9))
        self.dlpc("./-a.png", "--part", "DLP2021", "--mono", "--rest", "off", "-o", "1.bin")
        self.dlpc("-q", "pack", "--part=dlp2021-q1", "--mono", "on", "--no-rest", "--output=2.bin",
                  "--", "-a.png")
        self.assertEqual((self.dir / "1.bin").read_bytes(), (self.dir / "2.bin").read_bytes())

    def test_the_default_output_is_in_the_current_folder(self):
        (self.dir / "art").mkdir()
        still = self.flat("art/logo.v2.png", "white", (16, 9))
        done = self.dlpc(still, "--part", "DLP2021", "--quiet")
        self.assertEqual((done.stdout, done.stderr), ("", ""))
        self.dlpc(still, "--part", "DLP2021", "--format", "hex")
        self.assertCountEqual(os.listdir(self.dir), ["art", "logo.v2.bin", "logo.v2.hex"])
        self.dlpc(still, "--part", "DLP2021", "-o", "named.hex")
        self.assertEqual((self.dir / "named.hex").read_text(), (self.dir / "logo.v2.hex").read_text())

    def test_an_image_can_go_down_a_pipe(self):
        still = self.flat("a.png", "white", (16, 9))
        size = self.pack(still)["image_bytes"]
        self.assertEqual(self.pack(still, out="/dev/null")["image_bytes"], size)
        piped = self.dlpc(still, "--part", "DLP2021", "-o", "/dev/stdout", text=False).stdout
        self.assertEqual(piped, (self.dir / "out.bin").read_bytes())

    def test_side_outputs_are_checked_before_packing(self):
        still = self.flat("a.png", "white", (16, 9))
        pack = (still, "--part", "DLP2021", "-o", "out.bin")
        self.dlpc(*pack, "--header", still, status=2)
        self.dlpc(*pack, "--dump-png", "out.bin", status=2)
        self.dlpc(*pack, "--dump-png", still, status=4)
        self.assertEqual(os.listdir(self.dir), [still])

    def test_a_failed_write_exits_4(self):
        with open("/dev/full", "w") as full:
            done = subprocess.run([PROGRAM, "parts"], stdout=full, stderr=subprocess.PIPE, text=True)
        self.assertEqual(done.returncode, 4)
        self.assertIn("standard output", done.stderr)
        self.dlpc(SAMPLE, "--part", "DLP2021", "--duration", "0.5", status=4,
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)))
        self.assertEqual(os.listdir(self.dir), [])

    def test_progress_is_drawn_only_on_a_terminal(self):
        pack = [PROGRAM, SAMPLE, "--part", "DLP2021", "--duration", "0.5"]
        self.assertNotIn("\x1b", self.tool(*pack).stderr)
        screen, terminal = pty.openpty()
        self.addCleanup(os.close, screen)
        self.addCleanup(os.close, terminal)
        subprocess.run(pack, cwd=self.dir, stdout=subprocess.DEVNULL, stderr=terminal, check=True,
                       env={**os.environ, "TERM": "xterm"})
        os.set_blocking(screen, False)
        self.assertRegex(os.read(screen, 65536).decode(), r"\[[# ]+\] +\d+%")

    def test_an_interrupt_leaves_only_the_earlier_file(self):
        (self.dir / "out.bin").write_text("earlier")
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            with subprocess.Popen([PROGRAM, *[SAMPLE] * 30, "--part", "DLP2021", "-o", "out.bin", "-q"],
                                  cwd=self.dir,
                                  preexec_fn=lambda: signal.signal(number, signal.SIG_DFL)) as run:
                while run.poll() is None and not self.writes_here(run.pid):
                    time.sleep(0.01)
                run.send_signal(number)
            self.assertEqual(run.returncode, -number)
            self.assertEqual(os.listdir(self.dir), ["out.bin"])
            self.assertEqual((self.dir / "out.bin").read_text(), "earlier")

    def writes_here(self, pid):
        try:
            return any(os.readlink(entry).startswith(str(self.dir.resolve()))
                       for entry in os.scandir(f"/proc/{pid}/fd"))
        except FileNotFoundError:
            return False
