"""Which pictures of a folder are its frames."""
import re
import shlex

from decoding import DecodingCase


def names(form, numbers=range(1, 5)):
    return [form % number for number in numbers]


class Folders(DecodingCase):
    def folder(self, files, sizes=None, name=None):
        """Each file's grey is four times its place in the list."""
        name = name or f"c{len(list(self.dir.iterdir()))}"
        (self.dir / name).mkdir()
        for place, file in enumerate(files):
            self.flat(f"{name}/{file}", (4 * place,) * 3, (sizes or {}).get(file, (8, 8)))
        return name

    def places(self, source, **options):
        clip = self.decode(source, **options)
        return [round(picture.codes.mean() / 4) for picture in clip.pictures], clip.warnings

    def in_order(self, *orders):
        for order in orders:
            with self.subTest(order):
                files = [name if re.search(r"\.[A-Za-z]+$", name) else name + ".png"
                         for name in order.split()]
                self.assertEqual(self.places(self.folder(files)), (list(range(len(files))), ""))

    def test_one_sequence_may_have_many_kinds_of_name(self):
        self.in_order(
            "apple banana cherry", "apple banana cherry1 cherry2 date", "01_intro 02_logo 03_end",
            "01_intro 02_logo 03_logo 04_end", "f1.png f2.jpg f3.png f4.bmp f5.jpg f6.PNG",
            "f_0_delay-0.04s f_1_delay-0.1s f_2_delay-0.04s",
            "intro1 intro2 intro3 loop4 loop5 loop6",
            "shot1_001 shot1_002 shot1_003 shot2_001 shot2_002 shot2_003", "f1 f2 f2a f3 f4",
            "1_walk_1 1_walk_2 1_walk_3 2_run_1 2_run_2 2_run_3", "logo_v1 logo_v2 logo_v3",
            "2024-01-31_09-59 2024-02-01_09-59 2024-02-01_10-00", "Frame1 frame2 FRAME3",
            "tile_0_0 tile_0_1 tile_0_2 tile_1_0 tile_1_1 tile_1_2", "f08 f09 f10 f011", "a a(2)",
            "s1.8 s1.9 s1.10 s1.11 s2.1 s2.2", "s1.9 s1.10", "shot1.0009 shot1.0010 shot1.0011",
            "01_intro 02_logo 03_logo 99_end", "098_logo 099_logo 100_end", "logo logo_copyright",
            "sc01_001 sc01_002 sc02_001 sc02_002", "01_001 01_002 02_001 02_002")
        milliseconds = names("cap_%s.png", ("59_000", "59_500", "60_000", "60_500"))
        self.assertEqual(self.places(self.folder(milliseconds))[0], [0, 1, 2, 3])

    def test_times_are_decimal_numbers(self):
        self.in_order("t_0.04 t_0.08 t_0.12 t_0.16 t_0.2 t_0.24", "0 0.25 0.5 0.75 1 1.25",
                      "t1.25s t1.5s t1.75s t2.0s", "t_-0.5 t_-0.25 t_0.0 t_0.25", "0,05 0,1 0,15",
                      "t0.92 t0.96 t1.00 t1.04", "t_-1.5 t_-1.25 t_-1.0", "0s 0.5s 1s 1.5s 2s 2.5s",
                      "t_0 t_0.04 t_0.08 t_0.12 t_0.16 t_0.2", "1 1.25 1.5 1.75",
                      " ".join(names("t_%g", (frame / 25 for frame in range(1, 22)))),
                      "0.1 0.2 0.30000000000000004 0.4", "0.0 0.02 0.03 0.05 0.07 0.08 0.1")
        places, warnings = self.places(self.folder(names("t%g.png", (.04, .08, .12, .2, .24))))
        self.assertEqual(places, list(range(5)))
        self.assertIn("between t0.12.png and t0.2.png (1 missing", warnings)

    def test_other_pictures_are_left_out_by_name(self):
        frames = names("f%03d.png", range(1, 7))
        for strays in (["preview.png"], ["a.jpg", "z.png"], ["f002 copy.png"], ["f002 (1).png"],
                       ["Copy of f002.png"], ["f002 - Copy.png", "f004 - Copy.png"], ["f003.jpg"],
                       ["f3.png"], ["f006_old.png"], ["IMG_4032.jpg"], ["f.png"]):
            with self.subTest(strays):
                places, warnings = self.places(self.folder(frames + strays, {"f.png": (4, 4)}))
                self.assertEqual(places, list(range(6)))
                self.assertIn(f"skipped {', '.join(strays)}, as not part", warnings)
                self.assertEqual(warnings.count("warning"), 1)
        for stray in ("preview.png", "2_logo copy.png"):
            folder = self.folder(["1_in.png", "2_logo.png", "3_out.png", stray])
            places, warnings = self.places(folder)
            self.assertEqual(places, [0, 1, 2])
            self.assertIn(stray, warnings)

    def test_a_number_that_is_no_part_of_the_count_makes_no_frame(self):
        for form, stray in (("%03d.png", "1920x1080.png"), ("%04d.png", "1920x1080.png"),
                            ("%03d.png", "64x64.png"),
                            ("f%d.png", "f1080p.png"), ("a_%d.png", "a_2024_final.png")):
            with self.subTest(stray, form=form):
                places, warnings = self.places(self.folder(names(form) + [stray]))
                self.assertEqual(places, list(range(4)))
                self.assertIn(f"skipped {stray}, as not part", warnings)

    def test_frames_that_were_made_by_duplicating_an_artboard(self):
        for first in ("Artboard 1", "logo"):
            files = [f"{first}{end}.png" for end in ("", " copy", " copy 2", " copy 3")]
            for count in (3, 4):
                self.assertEqual(self.places(self.folder(files[:count])), (list(range(count)), ""))

    def test_a_stray_does_not_change_the_order(self):
        for frames in (names("t_%g.png", (.1, .15, .2)), names("f%d.png", (-2, -1, 0, 1))):
            self.assertEqual(self.places(self.folder(frames + ["preview.png"]))[0],
                             list(range(len(frames))))

    def test_several_sequences_are_refused_with_patterns_that_work(self):
        for forms in (("f%03d.png", "f%03d.jpg"), ("f%03d_beauty.png", "f%03d_depth.png"),
                      ("beauty.%04d.png", "depth.%04d.png", "normal.%04d.png"),
                      ("f%d.png", "f%03d.png"), ("f%d.png", "f%d@2x.png"),
                      ("f%03d_1.png", "f%03d_2.png"),
                      ("s_v001.%04d.png", "s_v002.%04d.png"), ("f%d_cam1.png", "f%d_cam2.png"),
                      ("f%d_8.png", "f%d_16.png"), ("8x8_%d.png", "16x16_%d.png"),
                      ("it's $5 (%d).png", "50%% *%d.png"), ("f%dL.png", "f%dR.png"),
                      ("f%d_0.png", "f%d_1.png"), ("render1_%03d.png", "render2_%03d.png"),
                      ("logo_1.%04d.png", "logo_2.%04d.png")):
            with self.subTest(forms):
                files = [name for form in forms for name in names(form)]
                folder = self.folder(files, {name: (16, 16) for name in files if "16" in name})
                message = self.refusal(folder)
                self.assertIn(f"{len(forms)} sequences", message)
                offered = re.findall(r"(?:place: | or )(.*?) \(4 files\)", message)
                self.assertEqual(sorted(self.places(*shlex.split(word)) for word in offered),
                                 [(list(range(4 * i, 4 * i + 4)), "") for i in range(len(forms))])

    def test_no_pattern_is_offered_that_would_take_other_files(self):
        files = [f"t{time}{kind}" for kind in (".png", ".jpg") for time in (0.5, 1.25, 2.75)]
        message = self.refusal(self.folder(files))
        self.assertIn("the 3 files like t0.5.png, moved to a folder of their own", message)
        self.assertNotIn("%", message)

    def test_a_change_of_size_is_named_except_among_slides(self):
        folder = self.folder(names("f%d.png"), {"f3.png": (6, 4)})
        for source in (folder, f"{folder}/f%d.png"):
            warnings = self.places(source)[1]
            self.assertRegex(warnings, r"8 x 8 in f2.png to 6 x 4 in f3.png.*\[mixed-sizes\]")
            self.assertEqual(warnings.count("warning"), 1)
        self.assertEqual(self.places(folder, source_fps=1), ([0, 1, 2, 3], ""))
