"""What each release offered to programs and scripts still works."""
import json
import re
import shlex

import stock_case
from harness import BUILD, ROOT, SANITIZED
from test_reference import options_of

GOLDEN = ROOT / "tests/golden"
VIDEO = ROOT / "samples/arrow.mp4"
HEADERS = ("-I", ROOT / "lib/include", "-I", ROOT / "lib", "-I", ROOT)


def shape_of(value, path=""):
    """The path and type of each value in a JSON document."""
    if isinstance(value, dict):
        return set().union(*(shape_of(inner, f"{path}.{key}") for key, inner in value.items()))
    if isinstance(value, list):
        return set().union(*(shape_of(inner, f"{path}[]") for inner in value))
    return {f"{path}: {type(value).__name__.replace('float', 'number').replace('int', 'number')}"}


class Released(stock_case.StockCase):
    def files(self, name):
        """This file of each release that has one, oldest first."""
        found = sorted(GOLDEN.glob(f"release-*/{name}"))
        self.assertTrue(found, name)
        return found

    def offered(self, name):
        return [item for file in self.files(name) for item in json.loads(file.read_text()).items()]

    def test_every_declaration_is_still_there(self):
        self.tool("cc", "-std=c11", "-fsyntax-only", *HEADERS, *self.files("api.c"))

    def test_the_example_builds_and_runs(self):
        libraries = re.search(r"Requires: (.*)", (BUILD / "share/dlpc.pc").read_text())[1].split()
        for example in self.files("example.c"):
            self.tool("cc", "-std=c11", "-Wall", "-Wextra", "-Werror", *HEADERS,
                      *(["-fsanitize=address,undefined"] if SANITIZED else []),
                      "-I", BUILD / "embedded", example, BUILD / "libdlpc.a",
                      *shlex.split(self.tool("pkg-config", "--libs", *libraries).stdout),
                      "-lm", "-pthread", "-o", "example")
            listing = self.tool("./example", self.flat("a.png", "red"), "DLP2021", "a.bin").stdout
            self.assertRegex(listing, r"^a: 1 frames in \d+ bytes\n$")

    def test_every_option_takes_the_values_that_it_took(self):
        for command, options in self.offered("options.json"):
            text = self.dlpc(command, "--help-all").stdout
            forms = {name: set(form.split("|")) for _, name, form, _ in options_of(text)}
            for name, form in options.items():
                self.assertLessEqual(set(form.split("|")), forms[name], (command, name))

    def test_json_keeps_its_keys_and_their_types(self):
        self.module(stock_case.ODD)
        for line, shape in self.offered("json.json"):
            command, _, status = line.partition(" # exit ")
            words = [VIDEO if word == "VIDEO" else word for word in command.split()]
            printed = self.dlpc(*words, status=int(status or 0)).stdout
            document = printed if "--json" in words else (self.dir / words[-1]).read_text()
            self.assertEqual(set(shape) - shape_of(json.loads(document)), set(), line)
