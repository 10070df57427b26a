"""Files written by the release of each format version, which every later release must open whole.

expected.json holds what that release's `inspect` said of each image, and the SHA-256 of each clip's
planes as the second decoder gave them. From 1.2 on it leaves out advice, which may improve, and the
slots, which the content hash covers.
"""
import hashlib
import json
import shutil

import numpy as np
from PIL import Image

import content_hash
import stock_case
from harness import ROOT
from second_decoder import Flash
from second_video_decoder import DCT, DPCM, MOTION, PCM, VideoFlash

GOLDEN = ROOT / "tests" / "golden"
RELEASES = {"1.2": "store", "2.0": "video"}  # the image that each unit.bin was calibrated from


def expected_of(version):
    return json.loads((GOLDEN / version / "expected.json").read_bytes())


class Golden(stock_case.StockCase):
    def assert_holds(self, found, expected):
        """A later release may add keys."""
        if isinstance(expected, dict):
            for key, value in expected.items():
                self.assert_holds(found[key], value)
        elif isinstance(expected, list):
            self.assertEqual(len(found), len(expected))
            for pair in zip(found, expected):
                self.assert_holds(*pair)
        else:
            self.assertEqual(found, expected)

    def planes_sha256(self, image, clip):
        files = self.dump("planes", "--clip", clip, image=image)
        files.sort(key=lambda png: (png.name.split("-")[1], png.stem.endswith("-b"), png.name))
        digest = hashlib.sha256()
        for png in files:
            with Image.open(png) as picture:
                digest.update(np.packbits(np.array(picture, bool)).tobytes())
        return digest.hexdigest()

    def images_open_play_and_take_an_update(self, version):
        golden = GOLDEN / version
        for name, expected in expected_of(version).items():
            shutil.copy(golden / name, self.dir)
            self.assert_holds(self.inspect(name), expected["inspect"])
            self.dlpc("verify", name)
            self.dlpc("play", name, "--trace", "trace.vcd")
            self.dlpc("update", name, "--clip", "added", golden / "source.gif", "--duration", "0.04")
            for clip, sha256 in expected["planes"].items():
                self.assertEqual(self.planes_sha256(name, clip), sha256, (name, clip))

    def project_and_preset_mean_the_same(self, version, *newer_keys, name="store.bin", options=()):
        """The coded bytes may improve, but not the clips, the timing or the light."""
        golden = GOLDEN / version
        built = json.loads(self.dlpc("build", golden / "project.ini", "-o", "out.bin", "--json",
                                     *options).stdout)
        expected = expected_of(version)[name]["inspect"]
        self.assert_holds(built, {key: expected[key] for key in ("part", "profile", "load_ns", "metadata")})
        for clip, was in zip(built["clips"], expected["clips"], strict=True):
            self.assert_holds(clip, {key: was[key] for key in ("name", "frames", "fps", "loop", "quality",
                                                               *newer_keys)})
            now, then = (self.mirrors("--clip", clip["name"], image=image)
                         for image in ("out.bin", golden / name))
            for frame, old_frame in zip(now, then, strict=True):
                self.assertLess(np.abs(frame - old_frame).mean(), 0.01)

    def second_decoder_agrees(self, version, reader):
        """Returns the images, each with the codings that it was seen to use."""
        images = {}
        for name, expected in expected_of(version).items():
            flash = images[name] = reader((GOLDEN / version / name).read_bytes())
            for clip in flash.clips:
                planes = b"".join(np.packbits(plane).tobytes() for frame in flash.frames(clip) for plane in frame)
                self.assertEqual(hashlib.sha256(planes).hexdigest(), expected["planes"][clip.name], name)
            self.assertEqual(content_hash.of_open(flash.data)[0], expected["inspect"]["content_sha256"])
            self.assertTrue(all(flash.rest(clip) for clip in flash.clips), name)
        return images

    def test_images_of_format_1_0(self):
        self.images_open_play_and_take_an_update("1.0")

    def test_images_of_format_1_1(self):
        self.images_open_play_and_take_an_update("1.1")

    def test_images_of_format_1_2(self):
        self.images_open_play_and_take_an_update("1.2")

    def test_images_of_format_2_0(self):
        self.images_open_play_and_take_an_update("2.0")

    def test_the_planes_of_format_1_2_are_the_second_decoders(self):
        self.second_decoder_agrees("1.2", Flash)

    def test_the_planes_of_format_2_0_are_the_second_decoders_and_use_its_codings(self):
        images = self.second_decoder_agrees("2.0", VideoFlash)
        for name, grid in ("video.bin", 0), ("diamond.bin", 1):
            self.assertEqual(images[name].catalog.grid, grid)
            self.assertLessEqual({"held frame", (MOTION, DCT, 0), (MOTION, PCM, 1), (MOTION, DPCM, 1)},
                                 images[name].seen)
        self.assertEqual(images["updated.bin"].sequences[-1].positions, 2)

    def test_the_project_of_format_1_0(self):
        self.project_and_preset_mean_the_same("1.0")

    def test_the_project_of_format_1_1(self):
        self.project_and_preset_mean_the_same("1.1", "repeat", "then", "palette", "light_gain", "ground")

    def test_the_project_of_format_1_2(self):
        keys = "repeat", "then", "palette", "light_gain", "ground"
        self.project_and_preset_mean_the_same("1.2", *keys)
        self.project_and_preset_mean_the_same("1.2", *keys, name="stream.bin",
                                              options=("--profile", "stream", "--define", "door=right"))

    def test_the_project_of_format_2_0(self):
        keys = "repeat", "then", "palette", "light_gain"
        self.project_and_preset_mean_the_same("2.0", *keys, name="video.bin")
        self.project_and_preset_mean_the_same("2.0", *keys, name="diamond.bin",
                                              options=("--define", "module=diamond"))

    def test_projects_give_the_settings_and_inputs_of_their_manifests(self):
        for version, release in RELEASES.items():
            with self.subTest(version):
                self.dlpc("build", "project.ini", "-o", self.dir / "out.bin",
                          "--manifest", self.dir / "out.json", cwd=GOLDEN / version)
                now, then = (json.loads(path.read_bytes())
                             for path in (self.dir / "out.json", GOLDEN / version / f"{release}.json"))
                self.assert_holds(now, {key: then[key] for key in ("inputs", "variables", "settings", "autoplay")})
                self.assert_holds(now["clips"], [{key: clip[key] for key in ("name", "source", "settings")}
                                                 for clip in then["clips"]])

    def test_manifests_trace_a_unit_to_its_release(self):
        for version, release in RELEASES.items():
            # Apart from the images, so that only the manifest can say what the release was.
            for manifest in release, "unit":
                shutil.copy(GOLDEN / version / f"{manifest}.json", self.dir)
            for image, manifest, status in ((release, release, 0), ("unit", release, 0), ("unit", "unit", 0),
                                            ("updated", release, 1), (release, "unit", 1)):
                with self.subTest(version=version, image=image, manifest=manifest):
                    checked = self.dlpc("verify", GOLDEN / version / f"{image}.bin", "--strict", "--json",
                                        "--manifest", f"{manifest}.json", status=status)
                    self.assertEqual(json.loads(checked.stdout)["manifest"]["matches"], status == 0)

    def test_a_calibration_file_gives_the_same_unit(self):
        """The format fixes every tick of a unit, and a second calibration replaces the first."""
        for version, release in RELEASES.items():
            golden, expected = GOLDEN / version, expected_of(version)["unit.bin"]["inspect"]
            for image in release, "unit":
                with self.subTest(version=version, image=image):
                    self.dlpc("update", golden / f"{image}.bin", "--calibrate", golden / "unit.ini", "-o", "out.bin")
                    self.assert_holds(self.inspect(), {key: expected[key] for key in
                                                       ("content_sha256", "release_sha256", "calibration")})

    def test_the_learned_preset_still_reads_its_module(self):
        self.module(stock_case.ODD)
        now, then = (self.mirrors("--preset", preset, image="base.bin")[0]
                     for preset in ("module.ini", GOLDEN / "1.0/learned.ini"))
        np.testing.assert_allclose(now, then, atol=0.005)
