"""Blurs and gradients are as the specifications give them, or a warning names them."""
import math

import numpy as np

from test_input_svg import DrawingCase, embedded

BOX = 'viewBox="0 0 96 64"'
# The centres of the pixels, in the drawing's units.
Y, X = (np.indices((128, 192)) + 0.5) / 2
BLUR_TOLERANCE = 0.03 * 255  # of the specification's three box blurs from a Gaussian
STOPS = '<stop stop-color="#000"/><stop offset="1" stop-color="#fff"/>'
SKEWED = '<rect x="36" y="4" width="56" height="56" transform="skewX(-30)" {}/>'
COVER = '<rect width="96" height="64" fill="url(#g)"/>'


def blur(deviation):
    return ('<filter id="f" filterUnits="userSpaceOnUse" x="-900" y="-900" width="1800" '
            'height="1800" color-interpolation-filters="sRGB">'
            f'<feGaussianBlur stdDeviation="{deviation}"/></filter>')


def left_half(attributes):
    """White left of x = 48, and far past the other edges."""
    return f'<rect x="-800" y="-800" width="848" height="1600" fill="#fff" {attributes}/>'


def blurred_half(x, deviation):
    return 255 * np.vectorize(math.erfc)((x - 48) / (deviation * math.sqrt(2))) / 2


def gradient(attributes=""):
    return f'<linearGradient id="g" {attributes}>{STOPS}</linearGradient>'


class PaintCase(DrawingCase):

    def grey(self, body, root=BOX):
        return self.quietly(self.drawing(body, root), side=96)[..., 1]


class Blurs(PaintCase):

    def test_what_lies_outside_is_blurred_into_view(self):
        for body in (blur(8) + left_half('filter="url(#f)"'),
                     blur(4) + left_half('transform="matrix(2 0 0 2 -48 0)" filter="url(#f)"'),
                     blur(8) + "<style>g .a{filter:url(#f)}</style><g>" + left_half('class="a"') +
                     "</g>",
                     left_half('style="filter:blur(8px)"')):
            for root in (BOX, 'width="96" height="64"', f'width="3in" height="2in" {BOX}'):
                with self.subTest(body, root=root):
                    self.near(self.grey(body, root), blurred_half(X, 8), BLUR_TOLERANCE)

    def test_what_lies_outside_is_shifted_into_view(self):
        self.near(self.grey(
            '<filter id="f" x="0" width="3"><feOffset dx="96"/></filter>'
            '<rect x="-96" width="96" height="64" fill="#fff" filter="url(#f)"/>'), 255)

    def test_a_wide_blur_is_drawn_smaller_and_keeps_its_width(self):
        name = self.drawing(blur(50) + left_half('filter="url(#f)"'), BOX)
        row = self.quietly(name, side=480)[0, :, 1]
        x = (np.arange(row.size) + 0.5) * 96 / row.size
        self.near(row, blurred_half(x, 50), BLUR_TOLERANCE)

    def test_the_rest_is_named(self):
        turned = left_half('transform="rotate(45)" filter="url(#f)"')
        self.assertIn("blur on a rotated", self.warnings(blur(8) + turned, BOX))
        upright = left_half('filter="url(#f)"')
        self.assertIn("very wide blur", self.warnings(blur(2000) + upright, BOX))
        self.assertEqual(self.warnings(blur(0.5) + turned, BOX), "")
        self.assertEqual(self.warnings(blur(2000), BOX), "")


class Gradients(PaintCase):

    def test_it_fits_the_box_of_a_skewed_shape(self):
        across = (X + Y * math.tan(math.radians(30)) - 36) / 56
        inside = (abs(across - 0.5) < 0.47) & (abs(Y - 32) < 27)
        for body in (
                SKEWED.format('fill="url(#g)"'), f'<g fill="url(#g)">{SKEWED.format("")}</g>',
                "<style>.a{fill:red}.b{fill:url(#g)}</style>" + SKEWED.format('class="b a"'),
                "<style>rect.a{fill:url(#g)}.a{fill:red}</style>" + SKEWED.format('class="a"'),
                '<defs><path id="a" d="M36 4h56v56H36" fill="url(#g)"/></defs>'
                '<use href="#a" transform="skewX(-30)"/>'):
            with self.subTest(body):
                self.near(self.grey(gradient() + body)[inside], 255 * across[inside], 2)

    def test_a_broken_href_is_ignored(self):
        for attributes in ('xlink:href="#gone"', 'href="#g"', 'href="#a"', 'href="#loop"',
                           'href="#gone" xlink:href="#gone"'):
            with self.subTest(attributes):
                others = '<g id="a"/><linearGradient id="loop" href="#g"/>'
                self.near(self.grey(others + gradient(attributes) + COVER), 255 * X / 96, 2)

    def test_the_rest_is_named(self):
        self.assertIn("gradient of no length", self.warnings(gradient('x2="0"') + COVER, BOX))
        painted = SKEWED.format('fill="url(#g)"')
        for body in (painted.replace('"56"', '"50%"'),
                     "<style>rect:last-child{fill:red}</style>" + painted,
                     SKEWED.format('style="fill:url(#g);a:("')):
            with self.subTest(body):
                self.assertIn("gradient fitted to a rotated", self.warnings(gradient() + body, BOX))
        self.assertIn("pattern fitted to a rotated",
                      self.warnings('<pattern id="g" width="1" height="1"/>' + painted, BOX))
        self.assertEqual(self.warnings(gradient('x2="0"'), BOX), "")


class Pixels(PaintCase):

    def test_a_pixelated_picture_is_named(self):
        picture = embedded("PNG", "image/png")
        for body in (f'<g image-rendering="pixelated">{picture}</g>',
                     "<style>image{image-rendering:crisp-edges}</style>" + picture):
            self.assertIn("image-rendering", self.warnings(body))
        for body in (f'<g style="image-rendering:optimizeQuality">{picture}</g>',
                     '<g image-rendering="pixelated"><rect width="1" height="1"/></g>' + picture):
            self.assertEqual(self.warnings(body), "")
