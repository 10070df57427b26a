"""What the scores do not see of the video profile, frame after frame and on both grids."""
import numpy as np
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from harness import Case

WIDTH, HEIGHT = 192, 96
BRAND = (200, 30, 90)
GAMMA = 2.2


def codes(light):
    return 255 * light**(1 / GAMMA)


def moving_shapes(frame, ground):
    """A disc and a thin diagonal line, drawn four times as large so that their edges are smooth."""
    picture = Image.new("RGB", (4 * WIDTH, 4 * HEIGHT), ground)
    pen = ImageDraw.Draw(picture)
    x, y = 60 + 23 * frame, 100 + 5 * frame
    pen.ellipse((x, y, x + 130, y + 130), fill=(255, 220, 40))
    pen.line((700 - 9 * frame, 20, 600 - 17 * frame, 360), fill=(90, 200, 255), width=5)
    return np.asarray(picture.reduce(4))


def texture(seed, scale=1):
    noise = np.random.default_rng(seed).normal(size=(scale * HEIGHT, scale * WIDTH, 1))
    waves = sum(
        ndimage.gaussian_filter(noise, (scale * s, scale * s, 0), mode="wrap") * s
        for s in (1, 3, 8))
    return np.clip(140 + waves / waves.std() * np.array([35, 30, 20]), 0, 255)


class Orthogonal(Case):
    array = ("--columns", WIDTH, "--rows", HEIGHT, "--grid", "orthogonal")

    def at_mirrors(self, picture):
        """The pixel under each mirror."""
        return picture

    def shown(self, pictures, *options):
        """The light of each frame's mirrors."""
        for number, picture in enumerate(pictures):
            self.picture(f"f{number:03}.png", np.round(picture))
        self.packed = self.pack("f%03d.png", *self.array, "--picture-width", WIDTH,
                                "--picture-height", HEIGHT, "--profile", "video", "--rest", "off",
                                *options)
        folder = self.dump("mirrors")[0].parent
        raw = self.tool("ffmpeg", "-v", "error", "-pattern_type", "glob", "-i", folder / "*.png",
                        "-f", "rawvideo", "-pix_fmt", "rgb48le", "-", text=False).stdout
        return np.frombuffer(raw, "<u2").reshape(-1, self.packed["rows"], self.packed["columns"],
                                                 3) / 65535

    def clear_of(self, covered, pixels=2):
        """The mirrors that the filter reaches neither from a covered pixel nor from outside."""
        return ~self.at_mirrors(
            ndimage.binary_dilation(covered, np.ones((3, 3)), pixels, border_value=1))

    def test_a_black_mirror_is_never_lit(self):
        pictures = [moving_shapes(frame, (0, 0, 0)) for frame in range(14)]
        for quality in (80, 20):
            for picture, light in zip(pictures, self.shown(pictures, "--quality", quality),
                                      strict=True):
                self.assertEqual(light[self.clear_of(picture.any(axis=2))].max(), 0)
                self.assertGreater(light.max(), 0.9)

    def test_a_moving_shape_leaves_no_trail_on_a_colour(self):
        pictures = [moving_shapes(frame, BRAND) for frame in range(14)]
        for picture, light in zip(pictures, self.shown(pictures, "--bits", 12), strict=True):
            ground = codes(light[self.clear_of((picture != BRAND).any(axis=2))])
            self.assertLess(abs(ground - BRAND).max(), 2)

    def test_flat_colours_are_within_3_codes_as_an_area(self):
        colours = (BRAND, (20, 60, 140), (255, 176, 0), (40, 40, 40))
        pictures = [texture(frame) for frame in range(6)]
        for frame, picture in enumerate(pictures):
            for i, colour in enumerate(colours):
                picture[20:70, 7 + 42 * i + 2 * frame:][:, :30] = colour
        for picture, light in zip(pictures, self.shown(pictures), strict=True):
            for colour in colours:
                area = light[self.clear_of((picture != colour).any(axis=2))]
                np.testing.assert_allclose(codes(area.mean(axis=0)), colour, atol=3)

    def test_a_slow_fade_follows_within_3_codes_in_every_frame(self):
        still = np.round(texture(1))
        still[:, :WIDTH // 2] = BRAND
        flat, textured = (self.clear_of((still == BRAND).all(axis=2) == side)
                          for side in (False, True))
        pictures = [np.round(still * frame / 150) for frame in range(151)]
        for picture, light in zip(pictures, self.shown(pictures), strict=True):
            wanted = (self.at_mirrors(picture) / 255)**GAMMA
            for area in (flat, textured):
                # A mean of few lit mirrors cannot tell the darkest codes apart.
                np.testing.assert_allclose(np.maximum(codes(light[area].mean(axis=0)), 4),
                                           np.maximum(codes(wanted[area].mean(axis=0)), 4), atol=3)

    def test_small_shapes_keep_their_colours_at_the_dim_end_of_a_fade(self):
        colours = (BRAND, (255, 176, 0), (0, 120, 0))
        still = np.full((HEIGHT, WIDTH, 3), 255)
        for i, colour in enumerate(colours):
            still[21:37, 13 + 43 * i:][:, :16] = colour
        pictures = [np.round(still * frame / 75) for frame in range(4, 30)]
        for picture, light in zip(pictures, self.shown(pictures, "--bits", 14), strict=True):
            for colour in colours:
                area = self.clear_of((still != colour).any(axis=2))
                np.testing.assert_allclose(np.maximum(codes(light[area].mean(axis=0)), 3),
                                           np.maximum(self.at_mirrors(picture)[area][0], 3), atol=3)

    def test_thin_text_keeps_its_strokes(self):
        font = ImageFont.truetype("DejaVuSans.ttf", 44)
        pictures = []
        for frame in range(10):
            picture = Image.new("RGB", (4 * WIDTH, 4 * HEIGHT))
            ImageDraw.Draw(picture).text((40 + 3 * frame, 90 + frame),
                                         "Mind the kerb\n0123456789 il|", fill=(255, 255, 255),
                                         font=font)
            pictures.append(np.asarray(picture.reduce(4)))
        exact = codes(
            self.shown(pictures, "--profile", "store", "--quality", 100, "--bits", 12, "--dither",
                       "none"))
        for wanted, given in zip(exact, codes(self.shown(pictures)), strict=True):
            strokes = wanted.max(axis=2) > 128
            self.assertLess(np.sqrt(((given - wanted)[strokes]**2).mean()), 8)
            self.assertLess(
                np.ptp(given[strokes], axis=1).max(), 8, "white text has coloured fringes")

    def test_a_loop_does_not_jump_in_sharpness_at_its_seam(self):
        large = texture(2, scale=4)
        turns = 2 * np.pi * np.arange(40) / 40
        pictures = [
            np.roll(large, (round(30 * np.sin(turn)), round(50 * np.cos(turn))),
                    (0, 1)).reshape(HEIGHT, 4, WIDTH, 4, 3).mean(axis=(1, 3)) for turn in turns
        ]
        sharpness = [
            np.array([np.diff(frame[8:-8, 8:-8, 1], axis=1).std() for frame in codes(light)])
            for light in (
                self.shown(pictures, "--loop"),
                self.shown(pictures, "--profile", "store", "--quality", 100, "--bits", 10))
        ]
        kept = sharpness[0] / sharpness[1]
        self.assertAlmostEqual(kept[-1], kept[0], delta=0.03)
        self.assertGreater(kept[-5:].mean(), kept[5:-5].mean())


class Diamond(Orthogonal):
    """135.5 columns and 136 half rows of 1.414 pitches are the picture's size, nearly."""
    array = ("--columns", 135, "--rows", 135, "--grid", "diamond")

    def at_mirrors(self, picture):
        row, column = np.mgrid[:135, :135]
        return picture[((row + 1) * HEIGHT / 136).astype(int),
                       ((column + 0.5 + row % 2 / 2) * WIDTH / 135.5).astype(int)]
