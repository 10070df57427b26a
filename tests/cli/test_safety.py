"""No failure of pack or update leaves a partial image, or damages the earlier one."""
import itertools
import os
import re
import resource
import shutil
import signal
import subprocess

import numpy as np

from harness import BUILD, PROGRAM, SANITIZED, Case

FAULTY = BUILD / "dlpc-pack-faulty"
SMALL = ("--columns", "64", "--rows", "64")
PACK = ("new.png", "--part", "DLP2021", *SMALL, "-o", "out.bin")
UPDATE = ("update", "out.bin", "--clip", "old", "new.png", "--set", "serial=7")
COMMANDS = {
    "pack": PACK + ("--manifest", "out.json", "--depfile", "out.d", "--header", "out.h"),
    "update": UPDATE + ("--layout", "out.layout"),
}
NOBODY = 65534
# Points tried in each sweep; DLPC_FAULT_POINTS=100000 tries them all.
POINTS = int(os.environ.get("DLPC_FAULT_POINTS", 6))


class Safety(Case):
    def setUp(self):
        super().setUp()
        self.flat("old.png", (200, 90, 10), (160, 90))
        self.picture("new.png", np.random.default_rng(1).integers(0, 256, (90, 160, 3)))
        self.pack("old.png", *SMALL)
        self.before = self.files()

    def files(self):
        return {path.name: path.read_bytes() for path in self.dir.iterdir()}

    def restore(self):
        for path in self.dir.iterdir():
            path.unlink()
        for name, data in self.before.items():
            (self.dir / name).write_bytes(data)

    def attempt(self, *command, **options):
        """Run from the first state, whatever the exit code."""
        self.restore()
        return subprocess.run(command, cwd=self.dir, capture_output=True, text=True, **options)

    def with_fault(self, command, fault, at):
        environment = {**os.environ, "DLPC_FAULT": fault, "DLPC_FAULT_AT": str(at)}
        # A test run in the background inherits an ignored SIGINT.
        return self.attempt(FAULTY, *command, "--threads", "1", env=environment,
                            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))

    def assert_whole(self, after, succeeded):
        """Each file is as it was before, or as a good run leaves it. Returns the strangers."""
        now = self.files()
        for name, data in after.items():
            allowed = [data] if succeeded else [data, self.before.get(name)]
            self.assertTrue(now.get(name) in allowed, f"{name} is neither old nor new")
        return set(now) - set(after)

    def sweep(self, fault, statuses, message="."):
        for name, command in COMMANDS.items():
            clean = self.with_fault(command, fault, 0)
            self.assertEqual(clean.returncode, 0, clean.stderr)
            after = self.files()
            self.assertNotEqual(after["out.bin"], self.before["out.bin"])
            count = int(re.search(r"fault points: (\d+)", clean.stderr)[1])
            spread = np.linspace(1, count, min(POINTS, count)).round().astype(int)
            last = range(max(count - 3, 1), count + 1)
            for at in sorted({*spread, *last}):
                with self.subTest(command=name, at=at):
                    done = self.with_fault(command, fault, at)
                    self.assertIn("fault injected", done.stderr)
                    self.assertIn(done.returncode, statuses, done.stderr)
                    if done.returncode:
                        self.assertRegex(done.stderr, message)
                    strangers = self.assert_whole(after, done.returncode == 0)
                    if fault != "kill":
                        self.assertEqual(strangers, set())
                        self.assertTrue(self.files() in (self.before, after), "a mix")
                    if fault == "full":
                        self.assertTrue(self.files() == self.before)

    def test_a_full_disk(self):
        self.sweep("full", {4}, "No space left")

    def test_ctrl_c(self):
        self.sweep("interrupt", {-signal.SIGINT, 128 + signal.SIGINT})

    def test_sigkill(self):
        self.sweep("kill", {-signal.SIGKILL})

    def test_a_failed_allocation(self):
        self.sweep("memory", {0, 1, 4}, "memory")

    def test_a_memory_limit(self):
        """This reaches the allocations inside FFmpeg and the other libraries too."""
        if SANITIZED:
            self.skipTest("the sanitizers cannot start under an address-space limit")
        for command in (PACK, UPDATE):
            self.assertEqual(self.attempt(PROGRAM, *command).returncode, 0)
            after = self.files()
            fails, works = 0, 4 << 30
            while works - fails > 1 << 20:
                limit = (fails + works) // 2
                done = self.attempt("prlimit", f"--as={limit}", "--core=0", PROGRAM, *command)
                self.assert_whole(after, done.returncode == 0)
                fails, works = (limit, works) if done.returncode else (fails, limit)
            self.assertTrue(0 < fails < works < 4 << 30)

    def test_a_file_size_limit(self):
        for command, limit in itertools.product((PACK, UPDATE), (1000, 1 << 20)):
            with self.subTest(command=command[0], limit=limit):
                done = self.attempt(
                    PROGRAM, *command, "--flash-size", "2MiB", "--pad",
                    preexec_fn=lambda n=limit: resource.setrlimit(resource.RLIMIT_FSIZE, (n, n)))
                self.assertEqual(done.returncode, 4, done.stderr)
                self.assertIn("file-size limit", done.stderr)
                self.assertTrue(self.files() == self.before)

    def test_an_unwritable_folder(self):
        """Root may write anywhere, so as root the program runs as nobody."""
        user = {"user": NOBODY, "group": NOBODY, "extra_groups": []} if os.geteuid() == 0 else {}
        program = shutil.copy(PROGRAM, self.dir)
        for path in self.dir.iterdir():
            path.chmod(0o777)
        before = self.files()
        self.dir.chmod(0o555)
        self.addCleanup(self.dir.chmod, 0o700)
        self.tool(program, "verify", "out.bin", **user)
        for command in (PACK, UPDATE):
            done = self.tool(program, *command, status=4, **user)
            self.assertIn("out.bin: cannot write it: Permission denied", done.stderr)
            self.assertTrue(self.files() == before)

    def test_an_output_that_is_also_an_input_or_another_output(self):
        (self.dir / "link.png").symlink_to("new.png")
        before = self.files()
        commands = [PACK[:-1] + (name,) for name in ("new.png", "./link.png")]
        commands += [PACK + (flag, name) for flag in ("--manifest", "--depfile", "--header")
                     for name in ("link.png", "./out.bin")]
        commands += [PACK + ("--manifest", "same", "--header", "./same"),
                     UPDATE + ("-o", "link.png"),
                     UPDATE + ("-o", "same", "--layout", "./same"),
                     UPDATE + ("--header", "same", "--layout", "./same")]
        commands += [UPDATE + ("-o", "other.bin", flag, name) for flag in ("--layout", "--header")
                     for name in ("new.png", "out.bin")]
        for command in commands:
            with self.subTest(command=command):
                self.dlpc(*command, status=2)
                self.assertTrue(self.files() == before)

    def test_a_side_file_that_cannot_be_written_stops_the_run_first(self):
        for command in (PACK + ("--manifest", "no/m.json"), UPDATE + ("--layout", "no/layout"),
                        UPDATE + ("--header", "no/clips.h")):
            self.dlpc(*command, status=4)
            self.assertTrue(self.files() == self.before)
