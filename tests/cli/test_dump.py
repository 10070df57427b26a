"""dump: names, light, geometry, the video, and care for the files in its folder."""
import json
import shutil

import numpy as np
from PIL import Image

from harness import PARTS, PROGRAM, ROOT, Case

PICTURE_SIZES = dict(zip(PARTS, ((588, 330), (864, 480), (864, 480), (854, 480), (1920, 1080))))
LEDS = ("red", "green", "blue")


def pixels(png):
    with Image.open(png) as picture:
        return np.asarray(picture).astype(int)


def linear(codes):
    """IEC 61966-2-1."""
    level = np.asarray(codes) / 255
    return np.where(level <= 0.04045, level / 12.92, ((level + 0.055) / 1.055) ** 2.4)


def centre_of(weights, x, y):
    return np.array([(weights * x).sum(), (weights * y).sum()]) / weights.sum()


class DumpCase(Case):
    def noise(self, name="noise.png"):
        return self.picture(name, np.random.default_rng(1).integers(0, 256, (45, 80, 3)))

    def steps(self, name="steps.mkv", greys=(0, 255, 255, 255, 128)):
        """A lossless video of flat frames at 25 fps."""
        for index, grey in enumerate(greys):
            self.flat(f"step{index}.png", (grey,) * 3, (64, 36))
        self.ffmpeg("-r", 25, "-i", "step%d.png", "-frames:v", len(greys), "-c:v", "png", name)
        return name

    def names(self, mode, *options):
        return [png.name for png in self.dump(mode, *options)]


class Light(DumpCase):
    def test_mirrors_are_the_planes_weighed_by_the_slots(self):
        for options in ((), ("--balance", 40), ("--mono",)):
            with self.subTest(options):
                slots = self.pack(self.noise(), *options)["sequences"][0]["slots"]
                planes = [pixels(png) for png in self.dump("planes")]
                light = self.mirrors()[0]
                for channel, led in enumerate(LEDS):
                    lit = [slot for slot in slots if slot["led"] in (led, "white")]
                    on = sum(s["lit_ns"] * (planes[s["plane"]] ^ s["invert"]) for s in lit)
                    expected = on / sum(slot["lit_ns"] for slot in lit)
                    self.assertLess(np.abs(light[..., channel] - expected).max(), 1 / 65535)

    def test_flat_areas_are_flat_to_the_edges_on_every_part(self):
        for part, (width, height) in PICTURE_SIZES.items():
            with self.subTest(part):
                self.pack(self.flat("flat.png", (255, 102, 0)), "--fit", "stretch", "--dither", "none",
                          "--quality", 100, part=part)
                preview = pixels(self.dump("preview")[0])
                self.assertEqual(preview.shape, (height, width, 3))
                self.assertTrue((preview == preview[0, 0]).all())
                # One step of seven bits is 0.8% of the light.
                np.testing.assert_allclose(linear(preview[0, 0]), (1, 0.4 ** 2.2, 0), atol=0.006)

    def test_measured_leds_give_the_source_colour_back(self):
        # The primaries of BT.2020, in which BT.2087 gives sRGB red as these levels.
        self.pack(self.flat("red.png", "red"), "--fit", "stretch", "--red-xy", "0.708,0.292",
                  "--green-xy", "0.170,0.797", "--blue-xy", "0.131,0.046", "--led-flux", "26,68,6")
        np.testing.assert_allclose(self.mirrors()[0].mean((0, 1)), (0.6274, 0.0691, 0.0164), atol=0.005)
        np.testing.assert_allclose(linear(pixels(self.dump("preview")[0])).mean((0, 1)), (1, 0, 0), atol=0.015)

    def test_a_checkerboard_of_mirrors_shows_no_moire(self):
        for part in ("DLP2021", "DLP3021"):
            with self.subTest(part):
                self.pack(self.flat("half.png", (128,) * 3), "--fit", "stretch", "--mono", "--bits", 1,
                          "--gamma", 1, "--dither", "ordered", "--quality", 100, part=part)
                plane = pixels(self.dump("planes")[0])
                self.assertGreater((plane[1:] != plane[:-1]).mean(), 0.99)
                light = linear(pixels(self.dump("preview")[0]))
                self.assertGreater((np.abs(light - 0.5) < 0.01).mean(), 0.97)

    def test_a_spot_lands_where_its_mirrors_are(self):
        source = np.zeros((330, 588, 3))
        source[61:66, 500:504] = 255
        self.pack(self.picture("spot.png", source), "--fit", "stretch")
        light = self.mirrors()[0][..., 1]
        row, column = np.indices(light.shape)
        # The data sheet's centres, as shares of the array.
        expected = centre_of(light, (column + 0.5 + row % 2 / 2) / 416.5, (row + 1) / 469) * (588, 330)
        for zoom in (1, 4):
            seen = linear(pixels(self.dump("preview", "--zoom", zoom)[0])[..., 1])
            self.assertEqual(seen.shape, (330 * zoom, 588 * zoom))
            y, x = (np.indices(seen.shape) + 0.5) / zoom
            np.testing.assert_allclose(centre_of(seen, x, y), expected, atol=0.05)
            if zoom == 1:
                self.assertAlmostEqual(seen.mean() / light.mean(), 1, delta=0.02)

    def test_zoom_draws_diamonds_and_squares(self):
        # Lit corners of a single mirror's bounding box: none for a diamond, all for a square.
        for part, size, corners in (("DLP2021", (588, 330), 0), ("DLP2010", (854, 480), 4)):
            with self.subTest(part):
                source = np.zeros((size[1], size[0], 3))
                source[103, 103] = 255
                self.pack(self.picture("dot.png", source), "--fit", "stretch", "--mono", "--bits", 1,
                          "--dither", "none", part=part)
                self.assertEqual(pixels(self.dump("planes")[0]).sum(), 1)
                with Image.open(self.dump("preview", "--zoom", 8)[0]) as picture:
                    lit = np.asarray(picture.crop(picture.getbbox()))[..., 0] > 128
                rows, columns = np.nonzero(lit)
                box = lit[rows.min():rows.max() + 1, columns.min():columns.max() + 1]
                self.assertAlmostEqual(box.sum(), 64, delta=10)
                self.assertEqual(box[[1, 1, -2, -2], [1, -2, 1, -2]].sum(), corners)

    def test_pixel_shift_has_two_sets_of_files_and_one_preview(self):
        source = np.zeros((1080, 1920, 3))
        source[500:520, 300:320] = 255
        self.pack(self.picture("spot.png", source), "--fit", "stretch", part="DLP3310")
        self.assertEqual(self.names("mirrors"), ["frame-00000-a.png", "frame-00000-b.png"])
        self.assertEqual(self.names("planes"),
                         [f"frame-00000-plane-{i:02}-{side}.png" for i in range(20) for side in "ab"])
        (preview,) = self.dump("preview")
        seen = linear(pixels(preview)[..., 0])
        y, x = np.indices(seen.shape) + 0.5
        np.testing.assert_allclose(centre_of(seen, x, y), (310, 510), atol=0.4)

    def test_the_duty_map_agrees_with_its_scale(self):
        source = np.zeros((330, 588, 3))
        source[:, 294:] = (255, 0, 0)
        slots = self.pack(self.picture("half.png", source))["sequences"][0]["slots"]
        red = [s["duration_ns"] for s in slots if s["plane"] is not None and s["plane"] < 7]
        duty = sum(red) / sum(slot["duration_ns"] for slot in slots)
        (png,) = self.dump("duty")
        self.assertEqual(png.name, "duty.png")
        sheet = pixels(png)
        bar = max(sheet[330:], key=lambda row: len(np.unique(row, axis=0)))
        bar = bar[bar.any(1)]
        for x, share in ((100, 0), (500, duty)):
            place = np.abs(bar - sheet[165, x]).sum(1).argmin() / len(bar)
            self.assertAlmostEqual(place, share, delta=0.01)


class Files(DumpCase):
    def setUp(self):
        super().setUp()
        self.pack(self.steps(), "--fit", "stretch")

    def test_ranges_are_inclusive_and_keep_their_numbers(self):
        for frames, expected in (("1:3", (1, 2, 3)), ("4", (4,)), ("3:", (3, 4)), (":0", (0,))):
            self.assertEqual(self.names("preview", "--frames", frames), [f"frame-{i:05}.png" for i in expected])
        for threads in (1, 4):
            greys = [pixels(png).mean() for png in self.dump("preview", "--threads", threads)]
            np.testing.assert_allclose(greys, (0, 255, 255, 255, 129), atol=2)

    def test_wrong_usage_names_the_mend_and_writes_nothing(self):
        for options, words in ((("--frames", "2:5"), "0:4"), (("--frames", "3:1"), "FIRST:LAST"),
                               (("--frames", "-1:2"), "FIRST:LAST"), (("--frames", "0:4294967296"), "FIRST:LAST"),
                               (("--mode", "miror"), "mirrors"), (("--zoom", 0), "1 to 32"),
                               (("--zoom", 32), "is 26"), (("--mode", "planes", "--zoom", 2), "--mode preview"),
                               (("--clip", "other"), "steps"), (("--mode", "duty", "-o", "new.mp4"), "preview")):
            with self.subTest(options):
                self.assertIn(words, self.dlpc("dump", "out.bin", "-o", "new", *options, status=2).stderr)
                self.assertEqual(list(self.dir.glob("new*")), [])
        self.assertIn("step0.png/x", self.dlpc("dump", "out.bin", "-o", "step0.png/x", status=4).stderr)

    def test_stale_frames_are_announced_and_nothing_is_deleted(self):
        self.assertEqual(self.dlpc("dump", "out.bin", "-o", "a/b").stderr, "")
        (self.dir / "a/b/frame-notes.png").write_text("mine")
        self.assertEqual(self.dlpc("dump", "out.bin", "-o", "a/b").stderr, "")
        warning = self.dlpc("dump", "out.bin", "-o", "a/b", "--frames", "0:1").stderr
        self.assertRegex(warning, "3 stale files.*frames 2 to 4")
        self.assertEqual(len(list((self.dir / "a/b").iterdir())), 6)

    def test_a_dump_that_stops_halfway_changes_nothing(self):
        self.dlpc("dump", "out.bin", "-o", "a")
        (self.dir / "a/frame-00003.png").unlink()
        (self.dir / "a/frame-00003.png").mkdir()
        (self.dir / "a/frame-00000.png").write_text("old")
        self.dlpc("dump", "out.bin", "-o", "a", "--threads", "1", status=4)
        self.assertEqual((self.dir / "a/frame-00000.png").read_bytes(), b"old")
        self.assertEqual(len(list((self.dir / "a").iterdir())), 5)

    def test_a_damaged_clip_gives_no_video_and_no_report(self):
        clip, image = self.inspect()["clips"][0], bytearray((self.dir / "out.bin").read_bytes())
        for at in range(clip["address"], clip["address"] + clip["bytes"] // 2):
            image[at] ^= 0x55
        (self.dir / "out.bin").write_bytes(image)
        for command, output in (("dump", "new.mp4"), ("report", "new.html"), ("dump", "folder")):
            self.assertIn("out.bin", self.dlpc(command, "out.bin", "-o", output, status=1).stderr)
        self.assertEqual([*self.dir.glob("new*"), *self.dir.glob(".*")], [])

    def test_no_input_is_replaced(self):
        image = (self.dir / "out.bin").read_bytes()
        for name, options in (("frame-00003.png", ("-o", ".")), ("duty.png", ("--mode", "duty", "-o", ".")),
                              ("image.mp4", ("-o", "./image.mp4")), ("image", ("-o", "image"))):
            with self.subTest(name):
                (self.dir / name).write_bytes(image)
                self.assertIn("replace", self.dlpc("dump", name, *options, status=2).stderr)
                self.assertEqual((self.dir / name).read_bytes(), image)
        self.assertFalse((self.dir / "frame-00000.png").exists())
        source = self.dir / self.flat("frame-00000.png", "red")
        before = source.read_bytes()
        self.dlpc(source, "--part", "DLP2021", "--dump-png", ".", status=2)
        self.assertEqual(source.read_bytes(), before)

    def test_each_clip_gets_a_folder_with_a_safe_name(self):
        sources = [shutil.copy(self.dir / "step1.png", self.dir / f"{name}.png")
                   for name in ("..", "a|b", "a:b", "Grüße")]
        self.dlpc(*sources, "--part", "DLP2021", "-o", "many.bin", "--dump-png", "previews")
        found = {str(png.relative_to(self.dir)) for png in self.dir.rglob("frame-*.png")}
        self.assertEqual(found, {f"previews/{name}/frame-00000.png" for name in ("__", "a_b", "a_b-2", "Grüße")})


class OnePicture(DumpCase):
    def test_it_is_the_frame_that_a_folder_gets(self):
        self.pack(self.steps(), "--fit", "stretch")
        for mode, options in (("preview", ("--frames", 4)), ("mirrors", ("--frames", "4:")), ("duty", ())):
            self.dlpc("dump", "out.bin", "--mode", mode, "-o", "x.png", *options)
            np.testing.assert_array_equal(pixels(self.dir / "x.png"), pixels(self.dump(mode, *options)[0]))
            with Image.open(self.dir / "x.png") as picture:
                picture.verify()

    def test_more_than_one_is_refused(self):
        self.pack(self.steps())
        for options, words in (((), "--frames 2"), (("--frames", "0:1"), "one frame"), (("--follow",), ".mp4"),
                               (("--frames", 1, "--mode", "planes"), "folder")):
            self.assertIn(words, self.dlpc("dump", "out.bin", "-o", "x.png", *options, status=2).stderr)
            self.assertFalse((self.dir / "x.png").exists())

    def test_a_designers_picture_is_not_replaced(self):
        self.pack(self.noise())
        before = (self.dir / "noise.png").read_bytes()
        self.assertIn("another name", self.dlpc("dump", "out.bin", "-o", "noise.png", status=2).stderr)
        self.assertEqual((self.dir / "noise.png").read_bytes(), before)


class Follow(DumpCase):
    def programme(self, text):
        """Builds clips from a.mkv, with greys 1 and 2, and from b.png, with grey 3."""
        self.steps("a.mkv", (85, 170))
        self.flat("b.png", "white", (64, 36))
        (self.dir / "p.ini").write_text("[project]\npart = DLP2021\nfit = stretch\n" + text.replace("; ", "\n") + "\n")
        self.dlpc("build", "p.ini", "-o", "out.bin")

    def greys(self, *options):
        return [round(pixels(png).mean() / 85) for png in self.dump("preview", "--follow", *options)]

    def told(self, *options):
        return json.loads(self.dlpc("dump", "out.bin", "--follow", "-o", "x.mp4", "--json", *options).stdout)

    def video_greys(self):
        self.ffmpeg("-i", "x.mp4", "-s", "2x2", "-pix_fmt", "rgb24", "x.rgb")
        return list(np.rint(np.fromfile(self.dir / "x.rgb", np.uint8)[::12] / 85))

    def test_it_starts_at_power_up_repeats_and_holds_the_still(self):
        self.programme("autoplay = a; [clip b]; source = b.png; [clip a]; source = a.mkv; repeat = 3; then = b")
        expected = [1, 2] * 3 + [3] * 75
        self.assertEqual(self.greys(), expected)
        told = self.told()
        self.assertEqual(self.video_greys(), expected)
        self.assertEqual((told["frames"], told["ending"], told["followed"][1]["start_s"]), (81, "held", 0.24))
        self.assertEqual(self.told("--clip", "b")["frames"], 75)

    def test_clips_of_different_rates_keep_their_times_and_the_end_is_dark(self):
        self.programme("[clip b]; source = b.png; fps = 10; repeat = 2; then = a; [clip a]; source = a.mkv")
        expected = [3] * 5 + [1, 2] + [0] * 13
        self.assertEqual(self.greys(), expected)
        self.assertEqual((self.told()["fps"], self.video_greys()), (25, expected))

    def test_what_never_ends_is_cut(self):
        for clips, ending, least_s, most_s in (
                ("[clip a]; source = a.mkv; loop = on", "looping", 3, 3.1),
                ("[clip a]; source = a.mkv; then = c; [clip c]; source = a.mkv; then = a", "looping", 3, 3.2),
                ("[clip b]; source = b.png; fps = 10; repeat = 65535; then = c; [clip c]; source = b.png; fps = 10",
                 "held", 33, 33)):
            with self.subTest(clips):
                self.programme(clips)
                told, greys = self.told(), self.video_greys()
                self.assertEqual((told["ending"], told["frames"]), (ending, len(greys)))
                self.assertTrue(least_s <= len(greys) / told["fps"] <= most_s, told)
                self.assertEqual(greys, [1, 2] * (len(greys) // 2) if ending == "looping" else [3] * len(greys))

    def test_the_summary_lists_a_cycle_once(self):
        self.programme("[clip b]; source = b.png; then = a; [clip a]; source = a.mkv; then = c; "
                       "[clip c]; source = a.mkv; then = a")
        lines = self.dlpc("dump", "out.bin", "--follow", "-o", "x.mp4").stdout.splitlines()
        self.assertEqual([line.split()[2].rstrip(",") for line in lines[1:-1]], ["b", "a", "c", "a"])

    def test_it_takes_whole_clips_and_views(self):
        self.pack(self.steps())
        for options, words in ((("--frames", 1), "--frames"), (("--mode", "planes"), "preview or ground")):
            self.assertIn(words, self.dlpc("dump", "out.bin", "--follow", "-o", "new", *options, status=2).stderr)


class Video(DumpCase):
    def test_the_video_is_tagged_and_matches_the_pictures(self):
        self.pack(ROOT / "samples/arrow.mp4", "--fps", 12.5)
        self.assertEqual(self.dlpc("dump", "out.bin", "--mode", "preview", "-o", "x.mp4").stderr, "")
        probe = self.tool("ffprobe", "-v", "error", "-show_streams", "-of", "json", "x.mp4").stdout
        (stream,) = json.loads(probe)["streams"]
        pictures = np.array([pixels(png) for png in self.dump("preview")])
        expected = {"codec_name": "h264", "pix_fmt": "yuv420p", "width": 588, "height": 330,
                    "avg_frame_rate": "25/2", "nb_frames": str(len(pictures)), "color_range": "tv",
                    "color_space": "bt709", "color_primaries": "bt709", "color_transfer": "iec61966-2-1"}
        self.assertEqual({key: stream.get(key) for key in expected}, expected)
        self.ffmpeg("-i", "x.mp4", "-sws_flags", "accurate_rnd+full_chroma_int", "-pix_fmt", "rgb24", "x.rgb")
        seen = np.fromfile(self.dir / "x.rgb", np.uint8).reshape(pictures.shape)
        self.assertLess(np.abs(seen - pictures).mean(), 1)
        bright = pictures[..., 1] > 250
        np.testing.assert_allclose(np.median(seen[bright], 0), np.median(pictures[bright], 0), atol=3)

    def test_only_an_earlier_preview_is_replaced(self):
        self.pack(self.flat("red.png", "red"))
        self.dlpc("dump", "out.bin", "-o", "a:b.mp4")
        self.dlpc("dump", "out.bin", "-o", "a:b.mp4")
        self.ffmpeg("-i", "red.png", "-color_primaries", "bt709", "-colorspace", "bt709",
                    "-color_trc", "iec61966-2-1", "srgb.mp4")
        for master in (self.dir / "srgb.mp4", ROOT / "samples/arrow.mp4"):
            (self.dir / "a:b.mp4").write_bytes(master.read_bytes())
            for command in ("dump", "report"):
                self.assertIn("another name", self.dlpc(command, "out.bin", "-o", "a:b.mp4", status=2).stderr)
            self.assertEqual((self.dir / "a:b.mp4").read_bytes(), master.read_bytes())

    def test_a_failed_write_leaves_the_earlier_video(self):
        self.pack(self.noise())
        (self.dir / "x.mp4").write_text("earlier")
        command = 'ulimit -f 8; exec "$0" dump out.bin -o x.mp4'
        self.assertIn("x.mp4", self.tool("sh", "-c", command, PROGRAM, status=4).stderr)
        self.assertEqual((self.dir / "x.mp4").read_text(), "earlier")
        self.assertEqual(list(self.dir.glob(".*")), [])
