"""docs/reference.md stays in step with the program's own tables."""
import json
import re

from harness import ROOT, Case

PAGE = (ROOT / "docs/reference.md").read_text().replace("\\|", "|")


def options_of(text):
    """(group, name, form, meaning) for each option in the output of --help-all."""
    for group, block in re.findall(r"^(\S[^\n]*):\n((?:  -.*\n(?: {26}.*\n)*)+)", text, re.M):
        for entry in re.split(r"^(?=  -)", block, flags=re.M)[1:]:
            name, form, meaning = re.match(r"  (?:-\w, )?--(\S+)((?: \S+)*)\s+(.*)", entry, re.S).groups()
            yield group, name, form.strip(), " ".join(meaning.split())


def keys_of(value):
    if isinstance(value, dict):
        return set(value).union(*map(keys_of, value.values()))
    return set().union(*map(keys_of, value)) if isinstance(value, list) else set()


class Reference(Case):
    def test_every_command_and_option_is_there_and_no_other(self):
        commands = re.findall(r"^  (\w+) +([A-Z].*)", self.dlpc("--help").stdout, re.M)
        self.assertGreaterEqual(len(commands), 9)
        known = set()
        for command, summary in commands:
            self.assertRegex(PAGE, rf"\| `{command}\b.*\| {re.escape(summary)} \|")
            for _, name, form, meaning in options_of(self.dlpc(command, "--help-all").stdout):
                known.add(name)
                cell = re.escape(f"--{name} {form}".strip())
                self.assertTrue(re.search(rf"{cell}`.*\| {re.escape(meaning)} \|", PAGE),
                                f"{command} --{name} {form}: {meaning}")
        self.assertEqual(set(re.findall(r"^\| `(?:-\w, )?--([\w-]+)", PAGE, re.M)), known)

    def test_every_json_key_is_there(self):
        still = self.flat("a.png", "white")
        keys = keys_of([self.pack(still, "--score", "--lumens", "50", "--ceramic-temp", "55"),
                        json.loads(self.dlpc("verify", "out.bin", "--json").stdout),
                        json.loads(self.dlpc("parts", "--json").stdout)])
        self.assertEqual({key for key in keys if f"`{key}`" not in PAGE}, set())

    def test_every_limit_is_there(self):
        headers = "".join((ROOT / "lib/include/dlpc" / name).read_text() for name in ("types.h", "config.h"))
        limits = re.findall(r"DLPC_MAX_(\w+) = (\d+)(?: << (\d+))?", headers)
        self.assertGreater(len(limits), 10)
        for name, number, shift in limits:
            if name != "PLANES":  # follows from the bits
                self.assertIn(f"| {int(number) << int(shift or 0)} |", PAGE, name)
