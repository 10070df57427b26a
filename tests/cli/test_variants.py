"""Many images from one project: includes, variables and [clips], and how a build follows them."""
import hashlib
import json
import os
import shlex

import numpy as np

from harness import PROGRAM, Case

TINY = "columns = 32\nrows = 16\n"
CLIP = "[clip a]\nsource = a.png\n"


class Project(Case):
    def setUp(self):
        super().setUp()
        self.still("job/a.png")

    def still(self, name, colour="orange"):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        return self.flat(name, colour, (32, 16))

    def write(self, name, text):
        (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
        (self.dir / name).write_text(text)
        return name

    def build(self, text, *options):
        return json.loads(self.dlpc("build", self.write("job/p.ini", text), "--json",
                                    *options).stdout)

    def refusal(self, text, *options, status=1):
        return self.dlpc("build", self.write("job/p.ini", text), *options, status=status).stderr

    def clips(self, text, key, *options):
        return [clip[key] for clip in self.build(text, *options)["clips"]]

    def image(self, text, *options):
        self.build(text, "-o", "out.bin", *options)
        return (self.dir / "out.bin").read_bytes()


class Include(Project):
    def test_the_image_is_that_of_the_joined_text(self):
        self.still("job/shared/art/b.png", "teal")
        self.write("job/shared/tiny.ini", TINY)
        self.write("job/shared/all.ini",
                   "include = tiny.ini\nfps = 30\n[clip b]\nsource = art/b.png\n")
        self.assertEqual(self.image("include = shared/all.ini\nquality = 50\n" + CLIP),
                         self.image(TINY + "fps = 30\nquality = 50\n"
                                    "[clip b]\nsource = shared/art/b.png\n" + CLIP))

    def test_the_later_of_two_files_wins(self):
        self.write("job/i.ini", TINY + "fps = 30\nmin-score = 20\n"
                   "[metadata]\nlot = 1\nsite = x\n" + CLIP + "loop = on\n")
        self.assertEqual(self.clips("fps = 10\ninclude = i.ini\n", "fps"), [30])
        told = self.build("include = i.ini\nfps = 10\nquality = 61\n"
                          "[metadata]\nLot = 2\n[clip a]\nfps = 20\n")
        self.assertEqual([(c["name"], c["fps"], c["loop"], c["quality"]) for c in told["clips"]],
                         [("a", 20, True, 61)])
        self.assertEqual(told["metadata"], {"lot": "2", "site": "x"})

    def test_a_file_starts_in_the_section_of_its_include_which_goes_on_after_it(self):
        self.write("job/i.ini", "fps = 40\n[clip c]\nsource = a.png\n")
        told = self.build(TINY + CLIP + "include = i.ini\nloop = on\n[clip b]\nsource = a.png\n")
        self.assertEqual([(c["name"], c["fps"], c["loop"]) for c in told["clips"]],
                         [("a", 40, True), ("c", 25, False), ("b", 25, False)])

    def test_in_a_preset(self):
        self.write("parts/base/tiny.ini", TINY + "fps = 30\nquality = 50\n")
        self.write("parts/door.ini", "include = base/tiny.ini\nfps = 20\n")
        clip = json.loads(self.dlpc("job/a.png", "--preset", "parts/door.ini",
                                    "--json").stdout)["clips"][0]
        self.assertEqual((clip["fps"], clip["quality"]), (20, 50))

    def test_mistakes_name_the_file_where_they_are(self):
        for text, expected in (("\nfsp = 3", "job/sub/i.ini:2: .*'fps'"),
                               ("\n\nfps = fast", "job/sub/i.ini:3: fps"),
                               ("fps = 1\nfps = 2", "job/sub/i.ini:2: .*repeated"),
                               ("[clip b]\nsource = ../a.png\nthen = c", "job/sub/i.ini:3: then"),
                               ("[clip b]", "job/sub/i.ini:1: .*no source"),
                               ("\n[porject]", "job/sub/i.ini:2: .*project"),
                               ("inclde = x.ini", "job/sub/i.ini:1: .*'include'"),
                               ("include =", "job/sub/i.ini:1: .*no value"),
                               ("\ninclude = gone.ini",
                                "job/sub/i.ini:2: include: job/sub/gone.ini"),
                               ("include = i.ini", "job/sub/i.ini:1: .*cycle"),
                               ("\ninclude = ../p.ini", "job/sub/i.ini:2: .*p.ini .*cycle")):
            with self.subTest(text):
                self.write("job/sub/i.ini", text)
                self.assertRegex(self.refusal(TINY + "include = sub/i.ini\n" + CLIP), expected)

    def test_limits(self):
        for i in range(1, 17):
            self.write(f"job/{i}.ini", f"include = {i + 1}.ini")
        self.write("job/17.ini", "")
        self.build(TINY + "include = 2.ini\n" + CLIP)
        self.assertRegex(self.refusal(TINY + "include = 1.ini\n" + CLIP), "16.ini:1: .*16 deep")
        self.build(TINY + "include = 17.ini\n" * 256 + CLIP)
        self.assertRegex(self.refusal(TINY + "include = 17.ini\n" * 257 + CLIP), "p.ini:259: .*256")
        self.write("job/large.ini", "\n" * (3 << 20))
        self.assertRegex(self.refusal(TINY + "include = large.ini\n" * 2 + CLIP),
                         "p.ini:4: .*4 MiB")

    def test_no_output_replaces_an_included_file(self):
        self.write("job/i.ini", TINY)
        self.write("job/preset.ini", "include = i.ini\n")
        self.build("include = i.ini\n" + CLIP)
        for words in (("build", "job/p.ini", "-o"), ("build", "job/p.ini", "--depfile"),
                      ("job/a.png", "--preset", "job/preset.ini", "--manifest"),
                      ("update", "p.bin", "--set", "a=b", "--preset", "job/preset.ini", "--layout"),
                      ("report", "p.bin", "--preset", "job/preset.ini", "-o"),
                      ("inspect", "p.bin", "--preset", "job/preset.ini", "--header")):
            with self.subTest(words):
                self.assertRegex(self.dlpc(*words, "job/i.ini", status=2).stderr,
                                 "job/i.ini: .*input")
                self.assertEqual((self.dir / "job/i.ini").read_text(), TINY)

    def test_a_preset_that_is_dropped_is_noted(self):
        def notes(*options):
            told = self.build("preset = one.ini\n" + CLIP, *options)
            return [note for note in told["notes"] if "include" in note]

        one, two = self.write("job/one.ini", TINY + "fps = 30"), self.write("two.ini", TINY)
        both = self.write("both.ini", "include = job/one.ini")
        self.assertRegex("".join(notes("--preset", two)),
                         "two.ini replaces the project's preset job/one.ini")
        self.assertEqual(notes("--preset", "./" + one, "--preset", one), [])
        self.assertEqual(notes() + notes("--preset", both), [])
        said = self.dlpc("job/a.png", "--preset", one, "--preset", two, "--strict").stdout
        self.assertRegex(said, "Note: --preset two.ini replaces .*job/one.ini.*include")
        self.assertEqual(self.inspect("a.bin")["clips"][0]["fps"], 25)

    def test_a_dropped_preset_is_noted_beside_the_error_that_it_causes(self):
        self.write("job/mount.ini", TINY + "mount-height = 1\nthrow-ratio = 1")
        self.write("job/p.ini", "preset = mount.ini\n" + CLIP)
        self.write("part.ini", TINY)
        self.write("light.ini", "lumens = 20")
        self.write("faulty.ini", "include = job/mount.ini\npart = DLP0")
        for command in (["build", "job/p.ini"], ["job/a.png", "--preset", "job/mount.ini"]):
            for last, status, noted in (("part.ini", 2, True), ("light.ini", 1, True),
                                        ("faulty.ini", 1, False)):
                with self.subTest(command=command[0], last=last):
                    run = self.dlpc(*command, "--preset", last, "--ground-width", "0.5", "--quiet",
                                    status=status)
                    self.assertEqual(run.stdout, "")
                    self.assertEqual("preset job/mount.ini, none of" in run.stderr, noted)


class Variables(Project):
    DOORS = """[project]
include = ${door}.ini
output = out/${name}.bin
[metadata]
variant = ${name}
${door} = $${door} costs $5
[clip hello-${lang}]
source = ${lang}/hello.png
[variables]
door = left
lang = en
name = ${door}-${LANG}
"""

    def setUp(self):
        super().setUp()
        self.write("job/left.ini", TINY + "fps = 20\n")
        self.write("job/right.ini", TINY + "fps = 30\n")
        (self.dir / "job/out").mkdir()
        self.still("job/en/hello.png", "red")
        self.still("job/de/hello.png", "blue")

    def test_each_variant_is_the_image_of_its_written_out_project(self):
        for door, lang, options in (("left", "en", ()),
                                    ("right", "de", ("--define", "lang=fr", "--define=door=right",
                                                     "--define", "lang=de"))):
            self.build(self.DOORS, *options)
            plain = (f"include = {door}.ini\n[metadata]\nvariant = {door}-{lang}\n"
                     f"{door} = ${{door}} costs $5\n"
                     f"[clip hello-{lang}]\nsource = {lang}/hello.png\n")
            self.assertEqual((self.dir / f"job/out/{door}-{lang}.bin").read_bytes(),
                             self.image(plain))

    def test_the_manifest_has_their_values(self):
        self.build(self.DOORS, "--define", "lang=de", "--manifest", "m.json")
        self.assertEqual(json.loads((self.dir / "m.json").read_text())["variables"],
                         {"door": "left", "lang": "de", "name": "left-de"})

    def test_a_later_file_sets_a_variable_for_the_includes_too(self):
        self.write("job/doors.ini", self.DOORS)
        told = self.build("include = doors.ini\n[variables]\ndoor = right\n")
        self.assertEqual((told["clips"][0]["fps"], told["metadata"]["variant"]), (30, "right-en"))
        self.write("job/other.ini", "[variables]\ndoor = right\n")
        self.assertRegex(self.refusal("include = doors.ini\ninclude = other.ini\n"),
                         "other.ini:2: .*doors.ini:10")

    def test_a_defined_value_is_only_text(self):
        for value in ("x\nfps = 1\n[clip b]", '"a" ; b # c', "${v}", "$${v}", " a] "):
            told = self.build(TINY + "[variables]\nv =\n[metadata]\nk = ${v}\n"
                              "[clip ${v}]\nsource = a.png\n",
                              "--define", "v=" + value)
            self.assertEqual(([(c["name"], c["fps"]) for c in told["clips"]], told["metadata"]),
                             ([(value, 25)], {"k": value}))

    def test_a_variable_holds_a_list_of_colours_as_a_palette_does(self):
        told = self.build("[variables]\nsigns = #FFB000, #ff0000 # amber and red\nb = left #door\n"
                          "[metadata]\nsigns = ${signs}\nb = ${b}\nc = amber #FFB000\n"
                          "[project]\n" + TINY + CLIP)
        self.assertEqual(told["metadata"], {"signs": "#FFB000, #ff0000", "b": "left", "c": "amber"})

    def test_released_projects_mean_what_they_did(self):
        self.still("job/${x}/*.png")
        self.still("job/${x}/other.png")
        told = self.build(TINY + "[metadata]\ninclude = left.ini\nk = ${x} $${y} ${\n"
                          "[clip s]\nsource = ${x}/*.png\n[clip steps]\nsource = a.png\n"
                          "[clip.s ${x}]\nsource = a.png\n")
        self.assertEqual(told["metadata"], {"include": "left.ini", "k": "${x} $${y} ${"})
        self.assertEqual([clip["name"] for clip in told["clips"]], ["s", "steps", "s ${x}"])
        self.assertIn("left.ini was not read", "".join(told["notes"]))

    def test_mistakes(self):
        doubling = "".join(f"v{i + 1} = ${{v{i}}}${{v{i}}}\n" for i in range(40))
        for old, new, expected in (("${lang}/", "${lnag}/", "p.ini:8: .*did you mean 'lang'"),
                                   ("${door}.ini", "${side}.ini",
                                    "p.ini:2: .*'side' is not declared"),
                                   ("${lang}/", "${lang/", "p.ini:8: .*'}'"),
                                   ("lang = en", "lang = ${name}", "p.ini:1[12]: .*cycle"),
                                   ("lang = en", "lang = en\nLang = de", "p.ini:12: .*repeated"),
                                   ("lang = en", "lang = en\na.b = c", "p.ini:12: .*letters"),
                                   ("lang = en", "lang = en\nquality = 50",
                                    r"p.ini:12: .*\[project\]"),
                                   ("lang = en", "lang = en\nv0 = x\n" + doubling,
                                    "p.ini:27: .*16384"),
                                   ("lang = en", "".join(f"v{i} =\n" for i in range(256)),
                                    "p.ini:266: .*256")):
            with self.subTest(new[:30]):
                self.assertRegex(self.refusal(self.DOORS.replace(old, new)), expected)
        for definition, expected in (("dor=right", "did you mean 'door'"), ("door", "NAME=VALUE"),
                                     (os.fsdecode(b"lang=\xe9"), "UTF-8")):
            self.assertRegex(self.refusal(self.DOORS, "--define", definition, status=2),
                             "--define: .*" + expected)
        self.assertIn("not declared", self.refusal(TINY + CLIP, "--define", "a=b", status=2))


class Clips(Project):
    def test_a_clip_for_each_match_in_order_of_number(self):
        for name in ("step10", "step2", "Step3", "step0", ".step1", "step02b"):
            self.still(f"job/steps [1]/{name}.png")
        self.write("job/steps [1]/Thumbs.db", "")
        everything = ["step0", "step2", "step02b", "Step3", "step10"]
        for pattern, stems in (("*.png", everything), ("", everything),
                               ("step?.png", ["step0", "step2"]),
                               ("step%d.png", ["step0", "step2", "step10"]),
                               ("step%02d.png", ["step10"])):
            with self.subTest(pattern):
                text = TINY + f"[clips c-]\nsource = steps [1]/{pattern}\n" + CLIP
                self.assertEqual(self.clips(text, "name"), ["c-" + stem for stem in stems] + ["a"])

    def test_the_image_is_that_of_a_section_for_each(self):
        for number, colour in ((9, "red"), (10, "blue")):
            self.still(f"job/s/{number}/frame.png", colour)
        self.write("job/s/notes.txt", "")
        self.assertEqual(self.image(TINY + "[clips]\nsource = s/*/\nfps = 30\n"),
                         self.image(TINY + "[clip 9]\nsource = s/9\nfps = 30\n"
                                    "[clip 10]\nsource = s/10\nfps = 30\n"))

    def test_the_boosted_clips_of_a_section_share_a_gain(self):
        for name, colour in (("x1", "red"), ("x2", "yellow"), ("y1", "red")):
            self.still(f"job/{name}.png", colour)
        start = "part = DLP2021\nboost = on\n"
        red, yellow = self.clips(start + "[clip r]\nsource = x1.png\n[clip y]\nsource = x2.png\n",
                                 "light_gain")
        self.assertGreater(red, yellow * 1.1)
        for prefix in ("", "same-"):
            sections = f"[clips {prefix}]\nsource = x*.png\n[clips {prefix}]\nsource = y*.png\n"
            # Slots last whole ticks, so two gains agree only closely.
            np.testing.assert_allclose(self.clips(start + sections, "light_gain"),
                                       [yellow, yellow, red], rtol=0.005)

    def test_mistakes(self):
        self.still("job/a.gif")
        for text, expected in (("[clips x]\nsource = b*.png",
                                r"p.ini:4: source: no file matches job/b\*.png"),
                               ("[clips x]\nsource = */a.png", "p.ini:4: .*only the last name"),
                               ("[clips x]\nsource = a.*",
                                "p.ini:3: .*'xa' is repeated: job/a.gif and job/a.png"),
                               (CLIP + "[clips]\nsource = *.png", "p.ini:5: .*'a' is repeated"),
                               ("[clips]\nsource = *.png\n" + CLIP, "p.ini:5: .*'a' is repeated"),
                               ("[clips x]\nloop = on", "p.ini:3: .*no source"),
                               (f"[clips {'x' * 255}]\nsource = *.png", "p.ini:3: .*255")):
            with self.subTest(text[:40]):
                self.assertRegex(self.refusal(TINY + text), expected)
        for i in range(1025):
            self.write(f"job/many/{i}.png", "")
        self.assertRegex(self.refusal(TINY + "[clips]\nsource = many/*"), "p.ini:4: .*1024")


class Following(Project):
    def prepare(self, folder):
        self.write("tiny.ini", TINY)
        self.write("preset.ini", "include = tiny.ini\n")
        self.write("common.ini", "preset = preset.ini\n")
        self.write("p.ini", f"include = common.ini\n[clips]\nsource = {folder}s%d.png\n")
        command = shlex.join(map(str, (PROGRAM, "build", "p.ini", "--depfile", "p.d", "--manifest",
                                       "m.json")))
        self.write("Makefile", f"p.bin:\n\t{command}\n-include p.d\n")
        self.still(folder + "s1.png")

    def make(self):
        """The clips' names if make built the image, or else None. All files then grow older."""
        alone = {k: v for k, v in os.environ.items() if not k.startswith("MAKE")}
        said = self.tool("make", env=alone).stdout
        for path in [self.dir, *self.dir.rglob("*")]:
            os.utime(path, (2000, 2000) if path.name == "p.bin" else (1000, 1000))
        names = [clip["name"] for clip in self.inspect("p.bin")["clips"]]
        return names if "p.ini" in said else None

    def follow(self, folder):
        self.prepare(folder)
        self.assertEqual((self.make(), self.make()), (["s1"], None))
        for name in ("tiny.ini", "common.ini"):
            (self.dir / name).touch()
            self.assertEqual((self.make(), self.make()), (["s1"], None))
        self.still(folder + "s2.png")
        self.assertEqual((self.make(), self.make()), (["s1", "s2"], None))
        (self.dir / folder / "s1.png").unlink()
        self.assertEqual((self.make(), self.make()), (["s2"], None))

    def test_make_follows_includes_and_patterns(self):
        self.follow("steps/")

    def test_make_follows_a_pattern_beside_the_image(self):
        self.follow("")
        self.assertNotIn(".:", (self.dir / "p.d").read_text().splitlines())

    def test_the_manifest_has_each_included_file(self):
        self.prepare("steps/")
        self.make()
        inputs = json.loads((self.dir / "m.json").read_text())["inputs"]
        self.assertEqual({e["path"]: e["sha256"] for e in inputs if e["role"] == "include"},
                         {name: hashlib.sha256((self.dir / name).read_bytes()).hexdigest()
                          for name in ("common.ini", "tiny.ini")})
