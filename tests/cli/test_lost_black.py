"""The note on artwork that is black on transparency."""
import re

import numpy as np
from PIL import Image, ImageDraw, ImageFilter

from decoding import DecodingCase
from input_writers import exr, layer

SIZE = 320, 240
MARK = 40, 60, 159, 179  # three times the area of the word
WORD = 200, 100, 279, 159


def logo(word="black"):
    picture = Image.new("RGBA", SIZE)
    ImageDraw.Draw(picture).rectangle(MARK, "red")
    ImageDraw.Draw(picture).rectangle(WORD, word)
    return picture


class LostBlack(DecodingCase):

    def percent(self, source, *options):
        """What the note says, or 0. It must pass --strict."""
        notes = str(self.pack(source, "--strict", "--accept", "brief-still", *options)["notes"])
        found = re.search(r"about (\d+)% of the artwork in .* is black on transparency", notes)
        return int(found[1]) if found else 0

    def test_stills_drawings_and_video(self):
        self.save("a.png", logo())
        self.write("a.svg", b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 320 240">'
                   b'<rect x="40" y="60" width="120" height="120" fill="red"/>'
                   b'<rect x="200" y="100" width="80" height="60"/></svg>')
        self.write("a.exr", exr(layer(np.array(logo()) / 255)))
        self.ffmpeg("-loop", 1, "-i", "a.png", "-t", 0.2, "-c:v", "prores_ks", "-profile:v", 4,
                    "a.mov")
        for name in ("a.png", "a.svg", "a.exr", "a.mov", self.save("a.gif", logo()),
                     self.save("ink.png", logo("#231f20"))):
            with self.subTest(name):
                self.near(self.percent(name), 25, 1)
        self.near(self.percent("a.png", "--min-score", 30), 25, 1)
        self.assertEqual(self.percent("a.png", "--background", "ffffff"), 0)

    def test_a_clip_that_is_encoded_again_for_a_slow_flash_keeps_its_note(self):
        self.save("a.png", logo())
        slow = ("--flash-bytes-per-s", 2_000_000, "--accept", "light-lost")
        self.near(self.percent("a.png", *slow), 25, 1)

    def test_a_word_that_comes_in_later_counts_and_a_fade_from_black_does_not(self):
        for name, first, last, expected in (("late", (0, 0, 0, 0), "black", 25),
                                            ("fade", "black", "white", 0)):
            (self.dir / name).mkdir()
            for i in range(8):
                self.save(f"{name}/{i}.png", logo(last if i else first))
            self.near(self.percent(name), expected, 1)

    def test_edges_shadows_and_enclosed_black_are_not_noted(self):
        disc = Image.new("RGBA", (4 * SIZE[0], 4 * SIZE[1]))
        ImageDraw.Draw(disc).ellipse((200, 200, 800, 800), "white")
        # Scaling each channel by itself leaves a dark fringe.
        fringed = Image.merge("RGBA", [band.resize(SIZE, Image.LANCZOS) for band in disc.split()])
        enclosed = fringed.copy()
        ImageDraw.Draw(enclosed).rectangle((90, 90, 160, 160), "black")
        pictures = {"fringed": fringed, "enclosed": enclosed,
                    "opaque": Image.alpha_composite(Image.new("RGBA", SIZE, "black"), fringed)}
        for opacity, blur in ((255, 5), (128, 0)):
            shadow = Image.new("RGBA", SIZE)
            ImageDraw.Draw(shadow).ellipse((75, 75, 225, 225), (0, 0, 0, opacity))
            pictures[f"shadow{blur}"] = Image.alpha_composite(
                shadow.filter(ImageFilter.GaussianBlur(blur)), fringed)
        for name, picture in pictures.items():
            with self.subTest(name):
                self.assertEqual(self.percent(self.save(name + ".png", picture)), 0)
