"""With --strict, a warning from any stage of packing leaves every file as it was."""
from harness import Case

OUTPUTS = ("-o", "out.bin", "--manifest", "m.json", "--header", "h.h", "--dump-png", "previews")


class Strict(Case):
    def files(self):
        return {path: path.read_bytes() for path in self.dir.rglob("*") if path.is_file()}

    def test_a_warning_of_any_stage_fails_even_when_quiet(self):
        white = self.flat("white.png", "white")
        stills = [self.flat(f"f{number}.png", "white") for number in range(5)]
        (self.dir / "out.bin").write_bytes(b"the last good image")
        black = self.flat("black.png", "black")
        before = self.files()
        for words, cause in ((stills, "name their folder"),
                             ((white, "--white-point", "D50"), "led-flux"),
                             ((white, "--set", "serial="), "empty value"),
                             ((black,), "black.png"),
                             ((white, "--lumens", "50", "--ceramic-temp", "120"), "its limit")):
            done = self.dlpc(*words, "--part", "DLP2021", *OUTPUTS, "--strict", "-q", status=1)
            self.assertRegex(done.stderr, f"out.bin is not written.*{cause}")
            self.assertEqual(self.files(), before, cause)

    def test_without_a_warning_the_same_files_are_written(self):
        words = (self.flat("a.png", "#336699"), "--part", "DLP2021", *OUTPUTS)
        self.dlpc(*words, "--strict")
        strict = self.files()
        self.dlpc(*words)
        manifest = self.dir / "m.json"  # it records the settings, `strict` among them
        self.assertEqual({**self.files(), manifest: None}, {**strict, manifest: None})

    def test_stale_previews_keep_the_image_from_being_written(self):
        (self.dir / "previews").mkdir()
        self.flat("previews/frame-00007.png", "red")
        done = self.dlpc(self.flat("a.png", "white"), "--part", "DLP2021", *OUTPUTS, "--strict",
                         status=1)
        self.assertIn("stale", done.stderr)
        self.assertFalse((self.dir / "out.bin").exists())

    def test_a_note_is_printed_once(self):
        (self.dir / "tiny.ini").write_text("columns = 32\nrows = 16\n")
        self.dlpc(self.flat("a.png", "red"), "--preset", "tiny.ini", "--duration", "0.08",
                  "--repeat", "65535", "--strict")
        played = self.dlpc("play", "a.bin")
        self.assertEqual((played.stdout.count("Note: The repeats"), played.stderr), (1, ""))
