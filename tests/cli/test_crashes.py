"""Whatever a library does, the command ends with a message and exit code 1, and leaves no file."""
import os
import resource
import signal
import subprocess

from harness import PROGRAM, ROOT, SANITIZED, Case

DRAWING = ('<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 96 64">'
           '<text y="30" fill="#fff" style="filter:blur(1px)">Hi</text></svg>')
AS_A_USER = {key: value for key, value in os.environ.items() if key != "DLPC_KEEP_CRASHES"}
PACK = ("--part", "DLP2021", "-o", "out.bin", "-q")


class Crashes(Case):

    def setUp(self):
        if SANITIZED:
            self.skipTest("a build with a sanitizer leaves crashes to it")
        super().setUp()
        (self.dir / "a.svg").write_text(DRAWING)

    def crashing(self, environment):
        self.tool("cc", "-shared", "-fPIC", "-pthread", "-o", "crash.so",
                  ROOT / "tests" / "programs" / "crashing_library.c")
        return {**environment, "LD_PRELOAD": str(self.dir / "crash.so")}

    def test_each_way_to_crash_on_any_thread(self):
        environment = self.crashing(AS_A_USER)
        (self.dir / "out.bin").write_text("earlier")
        before = sorted(self.dir.iterdir())
        for kind, words in (("abort", "an abort"), ("fault", "segmentation"), ("trap", "trap"),
                            ("overflow", "segmentation"), ("exit", "exit"),
                            ("thread", "start a thread")):
            for place in ({}, {"DLPC_CRASH_IN_THREAD": "1"}):
                with self.subTest(kind, **place):
                    done = self.dlpc("a.svg", *PACK, "--dump-png", "new/folder", status=1,
                                     timeout=60, env={**environment, **place, "DLPC_CRASH": kind})
                    self.assertRegex(done.stderr, f"^dlpc-pack: a.svg: .*{words}.*memory.*\n$")
                    self.assertEqual(sorted(self.dir.iterdir()), before)
                    self.assertEqual((self.dir / "out.bin").read_text(), "earlier")

    def test_a_crash_while_libjxl_is_silenced(self):
        self.tool("cjxl", self.flat("a.png", "orange"), "a.jxl")
        done = self.dlpc("a.jxl", *PACK, status=1, timeout=60,
                         env={**self.crashing(AS_A_USER), "DLPC_CRASH": "abort"})
        self.assertRegex(done.stderr, "^dlpc-pack: a.jxl: .*an abort.*\n$")

    def test_the_source_is_named_among_several(self):
        self.dlpc(self.flat("a.png", "orange"), *PACK)
        (self.dir / "p.ini").write_text("[clip one]\nsource = a.png\n[clip two]\nsource = a.svg\n")
        environment = {**self.crashing(AS_A_USER), "DLPC_CRASH": "abort"}
        for words in (("a.png", "a.svg", *PACK), ("build", "p.ini", *PACK)):
            done = self.dlpc(*words, status=1, timeout=60, env=environment)
            self.assertRegex(done.stderr, "^dlpc-pack: a.svg: .*an abort")

    def test_the_other_tests_see_a_crash_as_one(self):
        self.dlpc("a.svg", *PACK, status=-signal.SIGSEGV,
                  env={**self.crashing(os.environ), "DLPC_CRASH": "fault"},
                  preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CORE, (0, 0)))

    def limited(self, mebibytes, *arguments):
        return subprocess.run(
            [PROGRAM, *arguments], cwd=self.dir, env=AS_A_USER, capture_output=True, text=True,
            errors="replace", timeout=120,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (mebibytes << 20,) * 2))

    def test_too_little_memory(self):
        self.tool("heif-enc", self.flat("a.png", "orange"), "-o", "a.heic")
        least = next(limit for limit in range(32, 2048, 4)
                     if self.limited(limit, "--version").returncode == 0)
        before, failures = sorted(self.dir.iterdir()), 0
        for source in ("a.svg", "a.heic"):
            self.dlpc(source, *PACK)
            whole = (self.dir / "out.bin").read_bytes()
            (self.dir / "out.bin").unlink()
            for limit in range(least, least + 60, 5):
                with self.subTest(source, limit=limit):
                    done = self.limited(limit, source, *PACK)
                    if done.returncode:
                        failures += 1
                        self.assertEqual(done.returncode, 1, done.stderr)
                        self.assertRegex(done.stderr, "(?m)^dlpc-pack: ")
                    else:
                        self.assertEqual((self.dir / "out.bin").read_bytes(), whole)
                        (self.dir / "out.bin").unlink()
                    self.assertEqual(sorted(self.dir.iterdir()), before)
        self.assertGreater(failures, 0)
