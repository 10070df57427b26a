"""A drawing shows as in a browser, or a warning names what differs."""
import base64
import gzip
import io
import os
import pathlib
import re

import numpy as np
from PIL import Image, ImageCms, PngImagePlugin

from decoding import DecodingCase
from harness import BUILD
from input_files import display_p3_profile
from input_writers import card

WHITE = '<rect width="100%" height="100%" fill="white"/>'


def svg(body, root='width="8" height="4"'):
    return ('<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
            f'{root}>{body}</svg>')


def text(attributes="", words="Hi"):
    return f'<text y="3" fill="white" {attributes}>{words}</text>'


def embedded(kind, stated, cut=None, **options):
    file = io.BytesIO()
    Image.fromarray(card()).save(file, kind, **options)
    data = base64.encodebytes(file.getvalue()[:cut]).decode()
    return f'<image width="8" height="4" xlink:href="data:{stated};base64,{data}"/>'


class DrawingCase(DecodingCase):

    def drawing(self, *arguments):
        return self.write("a.svg", svg(*arguments).encode())

    def warnings(self, *arguments):
        return self.decode(self.drawing(*arguments), side=16).warnings


class Drawn(DrawingCase):

    def test_it_is_drawn_at_twice_the_array_however_its_size_is_given(self):
        half = ('<rect width="48" height="48" fill="white" opacity="0.5"/>'
                '<rect x="95" width="1" height="1"/>')
        for root in ('viewBox="0 0 96 48"', 'width="96" height="48"', 'width="1in" height="36pt"',
                     'width="100%" height="100%" viewBox="0 0 96 48"',
                     'width="5" viewBox="0,0,96,48"',
                     'width="2mm" height="1mm" viewBox="0 0 96 48"', ""):
            with self.subTest(root):
                codes = self.quietly(self.drawing(half, root), side=96)
                self.assertEqual(codes.shape, (96, 192, 3))
                self.near(codes[:, :96], 128, 1)
                self.near(codes[:, 96:], 0)

    def test_compression_encodings_and_prefaces(self):
        plain = svg("<title>Caf\u00e9</title>" + WHITE)
        declared = '<?xml version="1.0" encoding="{}"?>\n' + plain
        entities = (
            '<!DOCTYPE svg PUBLIC "-//W3C//DTD SVG 1.1//EN" "svg11.dtd" [<!ENTITY ink "white">]>' +
            plain.replace("white", "&ink;"))
        forms = [
            gzip.compress(plain.encode()),
            plain.encode("utf-16"),
            plain.encode("utf-8-sig"),
            declared.format("UTF-16").encode("utf-16-be"),
            declared.format("UTF-8").encode("utf-16"),
            declared.format("windows-1252").encode("cp1252"),
            gzip.compress(plain.encode("utf-16")),
            f"<!-- {'<html> notice ' * 9000} -->{plain}".encode(),
            entities.encode(), b"\n" * 5000 + plain.encode(),
            b'<s:svg xmlns:s="http://www.w3.org/2000/svg" viewBox="0 0 1 1">'
            b'<s:path d="M0 0h1v1H0" fill="#fff"/></s:svg>'
        ]
        for number, data in enumerate(forms):
            with self.subTest(number):
                self.near(self.quietly(self.write("a.dat", data), side=16), 255)
        self.assertIn("truncated", self.refusal(self.write("a.svgz", forms[0][:-15])))
        self.assertIn("no usable size", self.refusal(self.drawing(WHITE, 'width="0" height="4"')))

    def test_the_roots_background_is_painted(self):
        for style in ("background:#0080ff",
                      "color:red; background-color: rgb(0, 128, 255) !important;"):
            name = self.drawing('<rect width="4" height="4" fill="red"/>',
                                f'viewBox="0 0 8 4" style="{style}"')
            self.near(self.quietly(name, side=16)[5, [5, 25]], [(255, 0, 0), (0, 128, 255)])

    def test_an_embedded_picture_goes_by_its_content(self):
        srgb = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
        for kind, stated in (("PNG", "img/png"), ("PNG", "image/jpeg"), ("JPEG", "image/png"),
                             ("JPEG", "")):
            with self.subTest(f"{kind} as {stated}"):
                name = self.drawing(
                    embedded(kind, stated, quality=100, subsampling=0, icc_profile=srgb))
                self.near(self.quietly(name, side=32), card(), 2)

    def test_embedded_webp_is_drawn_or_named(self):
        clip = self.decode(self.drawing(embedded("WEBP", "image/webp", lossless=True)), side=32)
        self.near(clip.first, 0 if "embeds (webp)" in clip.warnings else card())

    def test_text_has_the_size_and_spaces_of_a_browser(self):

        def drawn(attributes):
            body = f'<text y="20" fill="white" font-family="DejaVu Sans" {attributes}>a   b</text>'
            return self.quietly(self.drawing(body, 'viewBox="0 0 64 32"'), side=32)

        self.assertGreater(drawn("").max(), 200)
        self.near(drawn(""), drawn('font-size="16"'))
        self.near(drawn('style="white-space: pre"'), drawn('xml:space="preserve"'))
        self.assertFalse(np.array_equal(drawn(""), drawn('xml:space="preserve"')))

    def test_what_libxml_only_warns_of(self):
        for body in ('<metadata><sfw xmlns="ns_sfw;"><slices/></sfw></metadata>',
                     '<i:pgf xmlns:i="not a URI"/>', '<g xml:space="yes"/>'):
            with self.subTest(body):
                self.near(self.quietly(self.drawing(body + WHITE), side=16), 255)

    def test_the_locale_changes_nothing(self):
        choice = ('<switch><rect systemLanguage="de, ru" width="8" height="4" fill="red"/>'
                  '<rect systemLanguage="fr, en-GB" width="8" height="4" fill="lime"/></switch>')
        self.near(self.decode(self.drawing(choice), side=16).first, (0, 255, 0))
        # As the packages of CJK fonts do, this chooses a font by the reader's language.
        self.write("fonts.conf", b"""<fontconfig><include>/etc/fonts/fonts.conf</include><match>
            <test name="lang" compare="contains"><string>ru</string></test>
            <edit name="family" mode="assign" binding="strong"><string>DejaVu Serif</string></edit>
            </match></fontconfig>""")
        name = self.drawing(choice + text('font-size="4" font-family="DejaVu Sans"', "\u0431"))
        images = set()
        for locale in ("C", "de_DE.UTF-8", "ru_RU.UTF-8"):
            names = dict.fromkeys(("LANG", "LANGUAGE", "LC_ALL", "PANGO_LANGUAGE"), locale)
            names["FONTCONFIG_FILE"] = str(self.dir / "fonts.conf")
            # On a whole array this text is enlarged so much that Cairo fails and leaks.
            self.dlpc(name, "--part", "DLP2021", "--columns", 104, "--rows", 116, "-o", "a.bin",
                      "--picture-width", 148, "--picture-height", 82, env={**os.environ, **names})
            images.add(self.read("a.bin"))
        self.assertEqual(len(images), 1)


def chain(element, count):
    """Elements of which each refers to the next."""
    return "".join(element.format(this=f"a{i}", next=f"#a{i + 1}") for i in range(count))


class Limits(DrawingCase):

    def test_nesting_is_drawn_up_to_the_limit(self):
        self.near(self.quietly(self.drawing("<g>" * 40 + WHITE + "</g>" * 40), side=16), 255)
        body = "<g>" * 254 + WHITE + "</g>" * 254
        if self.has_depth_limit():
            self.assertIn("50 nested layers", self.refusal(self.drawing(body)))
        else:
            self.near(self.quietly(self.drawing(body), side=16), 255)
        self.assertIn("limit of 256 levels", self.refusal(self.drawing(f"<g>{body}</g>")))

    def has_depth_limit(self):
        """Later versions of librsvg have a lower limit of their own."""
        libraries = self.tool("ldd", BUILD / "decode-source").stdout
        library = re.search(r"librsvg\S* => (\S+)", libraries)[1]
        return b"nested layers" in pathlib.Path(library).read_bytes()

    def test_what_would_overflow_the_stack_is_refused(self):
        groups = "<g>" * 5000 + "</g>" * 5000
        inner = base64.b64encode(svg(groups).encode()).decode()
        masks = chain('<mask id="{this}"><g style="mask:url({next})"/></mask>', 5000)
        gradients = chain('<linearGradient id="{this}" href="{next}"/>', 5000)
        doubling = chain('<g id="{this}"><use href="{next}"/><use href="{next}"/></g>', 40)
        for body, words in (
                (groups, "nested elements"),
                (f'<image href="data:image/svg+xml;base64,{inner}"/>', "nested elements"),
                (chain('<use id="{this}" href="{next}"/>', 5000), "references"),
                (masks + '<g mask="url(#a0)"/>', "references"),
                (gradients + '<rect fill="url(#a0)"/>', "references"),
                (doubling, "each use"),
                (f"<style>{':not(' * 5000}g{')' * 5000}{{fill:red}}</style>", "nested brackets"),
                (f"<style>{'g>' * 5000}g{{fill:red}}</style>", "selector")):
            with self.subTest(body[:60]):
                self.assertRegex(self.refusal(self.drawing(body)), f"a.svg: .*limit.*{words}.*PNG")


class Named(DrawingCase):

    def named(self, bodies):
        for body, words in bodies.items():
            with self.subTest(body[:70]):
                warnings = self.warnings(body)
                self.assertIn(words, warnings)
                self.assertEqual(len(warnings.splitlines()), 1, warnings)

    def test_elements(self):
        self.named({
            '<g><animate attributeName="opacity"/><set/></g>': "animation", "<animateTransform/>":
            "animation", "<script>go()</script>": "script", "<flowRoot/>": "flowRoot",
            "<text><textPath>Hi</textPath></text>": "textPath",
            '<switch><foreignObject requiredFeatures="x"/></switch>': "foreignObject",
            '<clipPath style="clip-path:url(#a)"/>': "within a clipPath", '<symbol width="3"/>':
            "symbol"})

    def test_css(self):
        self.named({
            '<g fill="var(--a, red)"/>': "var()",
            "<style>/* } */ .a { stroke: OKLCH(1 0 0) }</style>": "oklch()",
            '<g style="fill:red;fill:var(--a)"/>': "var()", '<g style="clip-path:circle(3px)"/>':
            "circle()", "<style>@keyframes k{to{opacity:1}} g{animation:k 1s steps(2)}</style>":
            "animation", "<style><![CDATA[@media print{g{fill:red}}]]></style>": "@media",
            "<style>svg{background:red}</style>": "background", '<g stroke-width="1.5rem"/>': "rem",
            '<g transform-origin="center"/>': "transform-origin", "<style>g{a{fill:red}}</style>":
            "nested", '<g style="mix-blend-mode:plus-lighter"/>': "plus-lighter",
            '<g fill="hsl(40 100 50)"/>': "hsl() without", '<g style="FILL:red"/>': "capitals",
            '<g style="-webkit-transform:scale(2)"/>': "-webkit-transform",
            "<style>g{-webkit-filter:blur(1px)}</style>": "-webkit-filter"})
        self.assertIn("background",
                      self.warnings("", 'viewBox="0 0 1 1" style="background:url(#a) red"'))

    def test_fonts(self):
        self.named({
            '<g font-family="\'No Such\', serif">' + text() + "</g>":
            '"No Such" is not installed',
            "<style>.a{font:bold 3px/1.2 Absent Sans,serif}</style>" + text():
            '"Absent Sans"',
            "<style>@font-face{font-family:A;src:url(data:font/ttf;base64,AA)}</style>" +
            text('font-family="A"'):
            "font that it embeds", "<style>@import url(fonts.css);</style>" + text():
            "web font",
            text(words="a\U0010FFFD"):
            "U+10FFFD",
            text('dx="1 2"'):
            "each letter",
            text('dominant-baseline="middle"'):
            "dominant-baseline"})

    def test_embedded_pictures(self):
        exif = Image.Exif()
        exif[0x112] = 6
        self.named({
            embedded("PNG", "image/png", 30):
            "embeds (png)",
            embedded("PPM", "image/png", 1):
            "embeds",
            embedded("PNG", "image/png", icc_profile=display_p3_profile()):
            "ICC profile",
            embedded("JPEG", "image/jpeg", icc_profile=display_p3_profile()):
            "ICC profile",
            embedded("JPEG", "image/jpeg", exif=exif):
            "orientation",
            embedded("PNG", "image/png", save_all=True, append_images=[Image.new("RGB", (64, 32))]):
            "animation"})

    def test_words_in_a_pictures_comment_give_no_warning(self):
        words = PngImagePlugin.PngInfo()
        words.add_text("Comment", "acTL iCCP")
        self.assertEqual(self.warnings(embedded("PNG", "image/png", pnginfo=words)), "")
        self.assertEqual(self.warnings(embedded("JPEG", "image/jpeg", comment="ICC_PROFILE")), "")

    def test_what_editors_leave_behind_gives_no_warning(self):
        for body in (
                '<g style="font-family:Absent;vector-effect:none;inline-size:0;'
                'enable-background:new"/>',
                '<g style="fill:#E33;fill:color(display-p3 0.9 0.2 0.2);'
                'mask-type:alpha" id="var(1)"/>',
                '<switch><foreignObject '
                'requiredExtensions="http://ns.adobe.com/AdobeIllustrator/10.0/"/></switch>',
                '<metadata><set/></metadata><x:set xmlns:x="x"/><a href="page.html">'
                '<g fill="url(\'#a\')"/></a>',
                "<style>/* var(--a) */ :root{--b:oklch(1 0 0)} #a1ch{fill:#12c}</style>",
                '<g style="-webkit-transform:scale(2);transform:scale(2);fill:hsl(9,9%,9%)"/>',
                '<g font-family="Absent">' + text('style="font-family:\'dejavu sans\'"') + "</g>",
                text('font-family="sans-serif" rotate="0"')):
            with self.subTest(body):
                self.assertEqual(self.warnings(body), "")

    def test_no_other_file_is_opened(self):
        self.write("b.svg", svg(WHITE.replace("<rect", '<rect id="a"')).encode())
        self.write("b.css", b"rect{fill:white}")
        self.write("b.xml", WHITE.encode())
        black = '<rect width="8" height="4"/>'
        for folder in ("", self.dir.as_uri() + "/"):
            for document in (svg(
                    f'<use href="{folder}b.svg#a"/>'
            ), svg(
                    f'<style>@import "{folder}b.css";</style>{black}'
            ), svg(f'<i:include xmlns:i="http://www.w3.org/2001/XInclude" href="{folder}b.svg"/>'),
                             svg(f'<rect width="8" height="4" fill="url({folder}b.svg#a)"/>'),
                             f'<?xml-stylesheet type="text/css" href="{folder}b.css"?>' +
                             svg(black),
                             f'<!DOCTYPE svg [<!ENTITY b SYSTEM "{folder}b.xml">]>' + svg("&b;")):
                with self.subTest(document):
                    clip = self.decode(self.write("a.svg", document.encode()), side=16)
                    self.near(clip.first, 0)
                    self.assertRegex(clip.warnings, "links to.*left out; embed")
