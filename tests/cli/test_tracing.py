"""Tracing a unit to its release: content hashes, manifests, `verify --manifest` and `diff`."""
import hashlib
import json
import os
import shutil

import numpy as np

import content_hash
import stock_vendor as sv
from harness import PROGRAM, ROOT, Case
from stock_case import StockCase
from test_file_forms import SMALL, WBSTAR, bitstream

GOLDEN = ROOT / "tests" / "golden" / "1.0"


class Tracing(Case):
    def data(self, name):
        return (self.dir / name).read_bytes()

    def write(self, name, data):
        (self.dir / name).write_bytes(data)
        return name

    def noise(self, name, seed):
        (self.dir / name).parent.mkdir(exist_ok=True)
        return self.picture(name, np.random.default_rng(seed).integers(0, 256, (32, 32, 3)))

    def release(self, *options, out="out.bin", sources=("left.png", "right.png")):
        for seed, name in enumerate(("left.png", "right.png")):
            self.noise(name, seed)
        self.dlpc(*sources, *SMALL, "-o", out, *options)
        return out

    def project(self, out, clips, *options):
        self.write("p.ini", ("[project]\npart = DLP2021\ncolumns = 64\nrows = 64\n" + "".join(
            f"[clip {name}]\nsource = {self.noise('a.png', 1)}\n{keys}\n"
            for name, keys in clips.items())).encode())
        self.dlpc("build", "p.ini", "-o", out, *options)
        return out

    def hashes(self, image):
        told = self.inspect(image)
        return told["content_sha256"], [clip["content_sha256"] for clip in told["clips"]]

    def damaged(self, image, clip):
        data = bytearray(self.data(image))
        data[self.inspect(image)["clips"][clip]["address"] + 40] ^= 1
        return self.write("damaged.bin", data)

    def verdict(self, image, *options, status=0):
        return json.loads(self.dlpc("verify", image, "--json", *options, status=status).stdout)

    def changes(self, differences):
        return [tuple(item[key] for key in ("kind", "clip", "key") if item[key] is not None)
                for item in differences]


class ContentHash(Tracing):
    def test_hashlib_gives_the_same_for_released_and_new_images(self):
        self.project("new.bin", {"intro": "repeat = 3\nthen = logo", "logo": "loop = on"},
                     "--fpga", self.write("fpga.bin", bitstream()), "--autoplay", "none")
        for image in (*sorted(GOLDEN.glob("*.bin")), "new.bin"):
            self.assertEqual(self.hashes(image), content_hash.of_open(self.data(image)), image)
        self.assertIn(self.hashes("new.bin")[0], self.dlpc("inspect", "new.bin").stdout)

    def test_metadata_addresses_padding_and_form_do_not_count(self):
        approved = self.hashes(self.release())
        for options in (("--set", "serial=7"), ("--flash-size", "1MiB", "--pad"),
                        ("--sector-size", "64KiB"), ("--format", "hex"), ("--format", "srec")):
            self.assertEqual(self.hashes(self.release(*options, out="other")), approved, options)
        self.dlpc("update", "out.bin", "--clip", "left", "left.png", "-o", "moved.bin")
        self.assertEqual(self.hashes("moved.bin"), approved)
        self.dlpc("update", GOLDEN / "stream.bin", "--set", "serial=7", "-o", "unit.bin")
        self.assertEqual(self.hashes("unit.bin"), self.hashes(GOLDEN / "stream.bin"))

    def test_all_that_plays_counts(self):
        plain = {"a": "", "b": "", "c": ""}
        images = [(plain,), (plain, "--autoplay", "b"), (plain, "--profile", "store"),
                  (plain, "--fpga", self.write("one.bin", bitstream())),
                  (plain, "--fpga", self.write("two.bin", bitstream((WBSTAR, 0)))),
                  ({"a": "", "c": "", "b": ""},), ({"a": "", "b": "", "d": ""},)]
        images += [({**plain, "a": keys},) for keys in (
            "loop = on", "repeat = 2", "repeat = 3", "repeat = 2\nthen = b", "repeat = 2\nthen = c",
            "fps = 30", "flip = h", "rest = off")]
        found = [self.hashes(self.project("x.bin", *image))[0] for image in images]
        self.assertEqual(len(set(found)), len(images))


class Manifest(Tracing):
    def test_it_records_the_quality_that_was_packed(self):
        self.release("--min-score", "30", "--manifest", "m.json")
        manifest = json.loads(self.data("m.json"))
        packed = self.inspect()["clips"][0]["quality"]
        self.assertLess(packed, 80)
        clip = manifest["clips"][0]
        self.assertEqual((clip["quality"], float(clip["settings"]["quality"])), (packed, packed))
        self.assertEqual((manifest["content_sha256"],
                          [clip["content_sha256"] for clip in manifest["clips"]]),
                         content_hash.of_open(self.data("out.bin")))

    def test_an_update_in_place_records_the_unit(self):
        before = self.hashes(self.project("out.bin", {"a": "rotate = 90", "b": ""}))
        frames = [self.noise(f"frames/{i}.png", i) for i in range(2)]
        self.dlpc("update", "out.bin", "--clip", "b", "frames", "--flip", "h", "--set", "serial=7",
                  "--manifest", "unit.json")
        record = json.loads(self.data("unit.json"))
        self.assertEqual(record["updated_from"]["content_sha256"], before[0])
        self.assertEqual(record["content_sha256"], content_hash.of_open(self.data("out.bin"))[0])
        self.assertEqual(record["metadata"], {"serial": "7"})
        self.assertEqual([(clip["source"], clip["settings"]) for clip in record["clips"]],
                         [(None, {"rotate": "90"}), ("frames", {"flip": "h"})])
        self.assertEqual([entry["sha256"] for entry in record["inputs"] + [record["image"]]],
                         [hashlib.sha256(self.data(n)).hexdigest() for n in frames + ["out.bin"]])
        self.dlpc("verify", "out.bin", "--manifest", "unit.json", "--strict")
        self.dlpc("update", "out.bin", "--set", "serial=8")
        done = self.dlpc("verify", "out.bin", "--manifest", "unit.json")
        self.assertIn("serial changed from '7' to '8'", done.stderr)
        self.assertFalse(self.verdict("out.bin", "--manifest", "unit.json", "--strict",
                                      status=1)["ok"])


class Verify(Tracing):
    def units(self, release):
        """A read-back of the release, a unit with a serial number, and one with a wrong clip."""
        self.dlpc("update", release, "--flash-size", "1MiB", "--pad", "-o", "unit.bin",
                  "--set", "serial=7")
        self.dlpc("update", "unit.bin", "--clip", "right", "left.png", "-o", "wrong.bin")
        return self.write("back.bin", self.data(self.release(out="x.bin")).ljust(1 << 20, b"\xff"))

    def test_it_names_the_clip_that_is_not_the_releases(self):
        self.units(self.release("--manifest", "m.json", out="out.srec"))
        (self.dir / "out.srec").unlink()
        for image in ("back.bin", "unit.bin"):
            self.assertTrue(self.verdict(image, "--manifest", "m.json")["manifest"]["matches"])
        for image in ("wrong.bin", self.damaged("unit.bin", 1)):
            told = self.verdict(image, "--manifest", "m.json", status=1)
            self.assertEqual(self.changes(told["manifest"]["differences"]),
                             [("clip_changed", "right")])
            done = self.dlpc("verify", image, "--manifest", "m.json", status=1)
            self.assertIn("clip 'right'", done.stderr)
            self.assertNotIn("'left'", done.stderr)

    def test_the_bitstream_order_and_power_up_clip_count(self):
        self.release("--manifest", "m.json")
        self.release("--fpga", self.write("fpga.bin", bitstream()),
                     sources=("right.png", "left.png"))
        told = self.verdict("out.bin", "--manifest", "m.json", status=1)
        self.assertIn("the power-up clip changed from 'left' to 'right'", told["error"])
        self.assertEqual(self.changes(told["manifest"]["differences"]),
                         [("bitstream",), ("autoplay", "autoplay"),
                          ("clip_moved", "left", "number"), ("clip_moved", "right", "number")])

    def test_a_manifest_as_windows_saves_it(self):
        self.release("--manifest", "m.json", "--set", "door=T\u00fcr")
        text = self.data("m.json").decode().replace("\n", "\r\n")
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le"):
            saved = self.write("saved.json", ("\ufeff" + text).encode(encoding))
            self.assertTrue(self.verdict("out.bin", "--manifest", saved, "--strict")["ok"])

    def test_a_manifest_without_content_hashes(self):
        """Release 1.0 wrote these keys alone."""
        for release in ("out.bin", "out.hex"):
            self.units(self.release("--manifest", "m.json", out=release))
            new = json.loads(self.data("m.json"))
            old = {key: new[key] for key in ("tool", "libraries", "image", "inputs", "settings",
                                             "autoplay", "metadata")}
            old["clips"] = [{key: clip[key] for key in ("name", "source", "settings")}
                            for clip in new["clips"]]
            options = ("--manifest", self.write("old.json", json.dumps(old).encode()))
            self.dlpc("verify", "unit.bin", *options)
            self.assertIn("'right'", self.dlpc("verify", "wrong.bin", *options, status=1).stderr)
            shutil.copy(self.dir / "wrong.bin", self.dir / release)
            self.dlpc("verify", "back.bin", *options)
            for image in ("unit.bin", "wrong.bin"):
                self.assertIn(f"put the release's {release} beside it",
                              self.dlpc("verify", image, *options, status=1).stderr)
            old["image"]["bytes"] = 1 << 40
            self.write("old.json", json.dumps(old).encode())
            self.assertIn("larger than any flash",
                          self.dlpc("verify", "back.bin", *options, status=1).stderr)

    def test_every_failure_gives_json(self):
        self.release("--manifest", "m.json")
        manifest = json.loads(self.data("m.json"))
        edited = self.write("c.json", self.data("m.json").replace(
            manifest["clips"][1].pop("content_sha256").encode(), b"0" * 64))
        for arguments, words in (
                ((self.damaged("out.bin", 0),), "clip 'left'"),
                (("missing.bin",), "cannot open"),
                (("out.bin", "--manifest", edited), "contradict"),
                (("out.bin", "--manifest", "left.png"), "not a manifest"),
                (("out.bin", "--manifest", self.write("a.json", b"[]")), "not a manifest"),
                (("out.bin", "--manifest", self.write("b.json", json.dumps(manifest).encode())),
                 "not a manifest")):
            told = self.verdict(*arguments, status=1)
            self.assertFalse(told["ok"])
            self.assertIn(words, told["error"])


class Diff(Tracing):
    def diff(self, a, b, status=1):
        return json.loads(self.dlpc("diff", a, b, "--json", status=status).stdout)

    def test_form_is_no_difference_and_metadata_is_one(self):
        self.release("--set", "lot=A", "--set", "old=1")
        self.release("--set", "lot=A", "--set", "old=1", out="same.hex")
        self.assertEqual(self.diff("out.bin", "same.hex", status=0)["differences"], [])
        told = self.diff("out.bin", self.release("--set", "lot=B", "--set", "new=2", out="b.bin"))
        self.assertEqual((told["same"], told["same_content"]), (False, True))
        self.assertEqual([(item["key"], item["a"], item["b"]) for item in told["differences"]],
                         [("lot", "A", "B"), ("old", "1", None), ("new", None, "2")])

    def test_metadata_keys_ignore_letter_case_as_in_an_update(self):
        self.release("--set", "Lot=A", "--manifest", "m.json")
        self.dlpc("update", "out.bin", "--set", "LOT=A", "-o", "same.bin")
        self.dlpc("update", "out.bin", "--set", "LOT=a", "-o", "other.bin")
        self.assertEqual(self.inspect("same.bin")["metadata"], {"LOT": "A"})
        self.assertEqual(self.diff("out.bin", "same.bin", status=0)["differences"], [])
        self.dlpc("verify", "same.bin", "--manifest", "m.json", "--strict")
        for told in (self.diff("out.bin", "other.bin"),
                     self.verdict("other.bin", "--manifest", "m.json")["manifest"]):
            self.assertEqual([(item["key"], item["a"], item["b"]) for item in told["differences"]],
                             [("Lot", "A", "a")])

    def test_only_one_of_two_equal_clips_is_renamed_to_a_new_one(self):
        self.project("two.bin", {"a": "", "b": ""}, "--autoplay", "none")
        self.project("one.bin", {"c": ""}, "--autoplay", "none")
        self.assertEqual(self.changes(self.diff("two.bin", "one.bin")["differences"]),
                         [("clip_renamed", "c"), ("clip_removed", "b")])

    def test_it_finds_the_frames_that_changed(self):
        for out, seeds in (("a.bin", (0, 1, 2, 3, 4, 5)), ("b.bin", (0, 11, 12, 3, 14, 5, 6))):
            for frame, seed in enumerate(seeds):
                self.noise(f"run/{frame}.png", seed)
            self.release("--quality", "100", out=out, sources=("left.png", "run"))
        [change] = self.diff("a.bin", "b.bin")["differences"]
        self.assertEqual((change["clip"], change["frames"]), ("run", [[1, 2], [4, 4], [6, 6]]))
        self.assertIn("clip 'run' changed: frames 1 to 2, 4, 6 differ",
                      self.dlpc("diff", "a.bin", "b.bin", status=1).stdout)
        [change] = self.diff("a.bin", self.damaged("a.bin", 1))["differences"]
        self.assertEqual(change["frames"], [[0, 0]])
        self.assertIn("damaged.bin", change["text"])

    def test_clips_and_settings(self):
        self.project("a.bin", {"keep": "", "turn": "", "old": "flip = v", "gone": "rotate = 90"})
        self.project("b.bin", {"keep": "loop = on", "turn": "flip = h", "new": "flip = v",
                               "more": "rotate = 180"}, "--flash-size", "1MiB")
        differences = self.diff("a.bin", "b.bin")["differences"]
        self.assertEqual(self.changes(differences), [
            ("clip_changed", "keep"), ("setting", "keep", "loop"), ("clip_changed", "turn"),
            ("setting", "turn", "flip"), ("clip_renamed", "new"), ("clip_removed", "gone"),
            ("clip_added", "more"), ("setting", "flash-size")])
        self.assertEqual([differences[i]["frames"] for i in (0, 2)], [[], [[0, 0]]])


class Stock(Tracing, StockCase):
    def test_hashes_leave_out_addresses_and_diff_finds_the_frame(self):
        dark, lit = ([sv.encode(np.full((sv.COLUMNS, sv.LINE), bit, np.uint8))] * 20
                     for bit in (0, 1))
        self.write("a.bin", sv.build([[dark], [lit, dark]], power_up=1))
        self.write("moved.bin", sv.build([[dark], [lit, dark]], power_up=1, packed=True))
        self.write("b.bin", sv.build([[dark], [lit, lit]], power_up=1))
        self.write("cut.bin", self.data("a.bin")[:sv.Flash(self.data("a.bin")).clips[1][0]])
        self.write("padded.bin", self.data("cut.bin").ljust(2 << 20, b"\xff"))
        for image in ("a.bin", "b.bin", "cut.bin"):
            self.assertEqual(self.hashes(image), content_hash.of_stock(self.data(image)))
        self.assertEqual(self.hashes("moved.bin"), self.hashes("a.bin"))
        self.assertEqual(self.hashes("padded.bin"), self.hashes("cut.bin"))
        told = json.loads(self.dlpc("diff", "a.bin", "b.bin", "--json", status=1).stdout)
        self.assertEqual([(item["clip"], item["frames"]) for item in told["differences"]],
                         [("1", [[1, 1]])])

    def test_a_module_is_checked_against_its_manifest(self):
        self.module()
        self.dlpc(self.flat("a.png", "red"), self.flat("b.png", "blue"), "--target", "stock",
                  "--base", "base.bin", "--preset", "module.ini", "-o", "out.bin", "--manifest",
                  "m.json", "--header", "clips.h")
        self.assertIn(b"ONCE packets are not confirmed", self.data("clips.h"))
        self.dlpc("verify", "out.bin", "--manifest", "m.json")
        self.dlpc("update", "out.bin", "--preset", "module.ini", "--clip", "1", "a.png",
                  "--manifest", "unit.json")
        self.dlpc("verify", "out.bin", "--manifest", "unit.json")
        told = self.verdict("out.bin", "--manifest", "m.json", status=1)
        self.assertEqual(self.changes(told["manifest"]["differences"]),
                         [("clip_changed", "1"), ("clip_address", "1", "address")])
        self.dlpc("update", "out.bin", "--preset", "module.ini", "--clip", "1", "b.png",
                  "--remove", "0", "--autoplay", "none", "--manifest", "unit.json")
        self.assertEqual([(clip["name"], clip["source"]) for clip in
                          json.loads(self.data("unit.json"))["clips"]], [("0", "b.png")])


class Line(Tracing):
    def make(self, *goals, status=0):
        environment = {k: v for k, v in os.environ.items() if not k.startswith("MAKE")}
        self.tool("make", "-f", ROOT / "samples" / "production.mk", f"DLPC_PACK={PROGRAM}", "OUT=.",
                  *goals, env=environment, status=status)

    def test_the_sample_makefile_leaves_no_unit_that_is_not_the_release(self):
        self.assertIn((ROOT / "samples" / "production.mk").read_text(),
                      (ROOT / "docs" / "production.md").read_text())
        self.noise("samples/left.png", 1)
        self.noise("samples/right.png", 2)
        for serial in ("example", 1, 2):
            shutil.copy(ROOT / "samples/unit-example.ini", self.dir / f"samples/unit-{serial}.ini")
        self.write("samples/project.ini",
                   b"[variables]\ndoor = left\n[project]\npart = DLP2021\naccept = small-source\n"
                   b"[clip a]\nsource = ${door}.png\n")
        self.make()
        self.make("right-1.bin")
        self.make("--question", "left.h", "right.json", "left-example.bin", "right-1.json")
        records = {name: json.loads(self.data(f"{name}.json"))
                   for name in ("left", "right", "left-example", "right-1")}
        for door, serial in (("left", "example"), ("right", "1")):
            unit = records[f"{door}-{serial}"]
            self.assertEqual(records[door]["variables"], {"door": door})
            self.assertEqual(unit["metadata"]["serial"], serial)
            self.assertEqual(unit["release_sha256"], records[door]["content_sha256"])
            self.assertNotEqual(unit["release_sha256"], unit["content_sha256"])
        self.verdict("right-1.bin", "--manifest", "left.json", status=1)
        self.dlpc("update", "left.bin", "--clip", "stray", self.flat("a.png", "red"))
        self.make("left-2.bin", status=2)
        self.assertEqual(list(self.dir.glob("left-2*")), [])
