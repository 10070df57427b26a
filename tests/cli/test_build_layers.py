"""tools/check_layers.py, on small trees that each break one rule."""
import sys

from harness import ROOT, Case

GOOD = {
    "lib/base/low.h": "int low(void);",
    "lib/base/low.c": "int low(void) { return 1; }",
    "lib/pack/high.h": "int high(void);",
    "lib/pack/high.c": '#include "base/low.h"\nint high(void) { return low(); }',
    "lib/source/stage.h": "",
    "lib/codec/codec.h": '#include "codec/one/one.h"',
    "lib/codec/one/one.h": "",
    "formats/one/one.h": '#include "formats/two/two.h"',
    "formats/two/two.h": "",
}


class Layers(Case):
    def check(self, extra, status):
        for name, text in {**GOOD, **extra}.items():
            (self.dir / name).parent.mkdir(parents=True, exist_ok=True)
            (self.dir / name).write_text(text + "\n")
        for source in self.dir.rglob("*.c"):
            self.tool("cc", "-Ilib", "-c", source, "-o", source.with_suffix(".o"))
        done = self.tool(sys.executable, ROOT / "tools/check_layers.py", ".", ".", status=status)
        for name in extra:
            (self.dir / name).unlink()
        return done.stderr

    def test_each_kind_of_fault_is_named(self):
        self.check({}, 0)
        for name, text, told in (
                ("lib/base/up.h", '#include "pack/high.h"', "includes lib/pack/high.h"),
                ("lib/base/up.h", '#include "../pack/high.h"', "a higher layer"),
                ("lib/base/up.c", "int high(void); int up(void) { return high(); }", "high from"),
                ("lib/picture/side.h", '#include "source/stage.h"', "the same layer"),
                ("lib/source/still/up.h", '#include "pack/high.h"', "a higher layer"),
                ("formats/two/back.h", '#include "formats/one/one.h"', "a cycle"),
                ("lib/pack/peek.h", '#include "codec/one/one.h"', "private to its codec"),
                ("lib/new/new.h", "", "in no layer")):
            self.assertIn(told, self.check({name: text}, 1))
