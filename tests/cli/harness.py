"""What the command-line tests share: a scratch folder, the program, and outside readers."""
import json
import os
import pathlib
import shutil
import subprocess
import tempfile
import unittest

import numpy as np
from PIL import Image

ROOT = pathlib.Path(__file__).resolve().parents[2]
BUILD = pathlib.Path(os.environ.get("DLPC_BUILD", ROOT / "build"))
PROGRAM = BUILD / "dlpc-pack"
SAMPLE = ROOT / "samples" / "anim.mp4"
SANITIZED = "DLPC_SANITIZED" in os.environ
# A crash must not look like exit code 1, which the tests expect for bad input.
os.environ["DLPC_KEEP_CRASHES"] = "1"
PARTS = ("DLP2021", "DLP3021", "DLP3020", "DLP2010", "DLP3310")


class Case(unittest.TestCase):
    """Each test works in a folder of its own, self.dir; file names are relative to it."""

    def setUp(self):
        self.dir = pathlib.Path(tempfile.mkdtemp(prefix="dlpc-test-"))
        self.addCleanup(shutil.rmtree, self.dir)

    def tool(self, *command, status=0, **options):
        """Run any program and check its exit code."""
        options = {"cwd": self.dir, "text": True, "stdin": subprocess.DEVNULL, **options}
        done = subprocess.run([str(word) for word in command], capture_output=True, **options)
        self.assertEqual(done.returncode, status, f"{command}\n{done.stderr}")
        return done

    def dlpc(self, *arguments, status=0, **options):
        return self.tool(PROGRAM, *arguments, status=status, **options)

    def ffmpeg(self, *arguments):
        return self.tool("ffmpeg", "-v", "error", "-y", *arguments)

    def pack(self, source, *options, part="DLP2021", out="out.bin"):
        """Pack, and return the JSON."""
        return json.loads(self.dlpc(source, "--part", part, "-o", out, "--json", *options).stdout)

    def inspect(self, image="out.bin", *options):
        return json.loads(self.dlpc("inspect", image, "--json", *options).stdout)

    def dump(self, mode, *options, image="out.bin"):
        """Dump into a new folder, and return its PNG files in order."""
        folder = pathlib.Path(tempfile.mkdtemp(dir=self.dir))
        self.dlpc("dump", image, "--mode", mode, "-o", folder, *options)
        return sorted(folder.glob("*.png"))

    def light(self, png):
        """A 16-bit PNG as rows x columns x 3 in 0..1, read by FFmpeg."""
        with Image.open(png) as picture:
            width, height = picture.size
        command = ("ffmpeg", "-v", "error", "-i", png, "-f", "rawvideo", "-pix_fmt", "rgb48le", "-")
        data = self.tool(*command, text=False).stdout
        return np.frombuffer(data, "<u2").reshape(height, width, 3) / 65535

    def mirrors(self, *options, image="out.bin"):
        return [self.light(png) for png in self.dump("mirrors", *options, image=image)]

    def picture(self, name, pixels):
        """Save an array of 8-bit codes, and return its name."""
        Image.fromarray(np.asarray(pixels, np.uint8)).save(self.dir / name)
        return name

    def flat(self, name, colour, size=(640, 360)):
        Image.new("RGB", size, colour).save(self.dir / name)
        return name
