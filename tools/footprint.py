"""footprint.py BUILD CROSS-PREFIX [video]: measure the player as built for a Cortex-M3; `make footprint`."""
import json
import pathlib
import re
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[1]
VIDEO = sys.argv[3:] == ["video"]
FIRMWARE = pathlib.Path(sys.argv[1]) / ("firmware-video" if VIDEO else "firmware")
PROGRAM = pathlib.Path(sys.argv[1]) / "dlpc-pack"
CROSS = sys.argv[2]
PLAYER = [FIRMWARE / source.relative_to(ROOT).with_suffix(".o")
          for source in sorted(ROOT.glob("lib/player/**/*.c" if VIDEO else "lib/player/*.c"))]
PORT = [FIRMWARE / "samples/firmware/count.o", FIRMWARE / "samples/firmware/board.o"]
# What a pointer cannot lead to from inside the player: entry points, and the port's hook for
# decoding, whose work runs in the background and is measured as an entry point of its own.
NOT_CALLBACKS = {"board_start", "on_fault", "start_decoding"}
INDIRECT = "__indirect_call"


def output_of(*command):
    return subprocess.run([str(word) for word in command], check=True, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE).stdout


def code_and_ram_bytes():
    """All of the player's code and constants, used or not; its statics and one dlpc_player."""
    text, data, bss = map(int, output_of(CROSS + "size", "-t", *PLAYER).splitlines()[-1].split()[:3])
    state = re.search(r"^\w+ (\w+) b player$", output_of(CROSS + "nm", "-S", PORT[0]), re.M)
    return text + data, data + bss + int(state[1], 16)


def call_graph(objects):
    """Each function's stack frame and callees, from GCC's -fcallgraph-info."""
    frames, calls = {}, {}
    for path in objects:
        text = path.with_suffix(".ci").read_text()
        for name, size, kind in re.findall(r'title: "([^"]+)".*\\n(\d+) bytes \(([^)]+)\)', text):
            if kind != "static":
                sys.exit(f"{name} has a stack frame of no fixed size")
            frames[name] = int(size)
        for caller, callee in re.findall(r'sourcename: "([^"]+)" targetname: "([^"]+)"', text):
            calls.setdefault(caller, set()).add(callee)
    return frames, calls


def short(name):
    return name.split(":")[-1]


def addresses_taken(path, functions):
    """GCC names a static function SOURCE:NAME, and any other by its name alone."""
    source = path.relative_to(FIRMWARE).with_suffix(".c")
    symbols = set(re.findall(r"R_ARM_ABS32\s+(\w+)", output_of(CROSS + "objdump", "-r", path)))
    return {name for symbol in symbols - NOT_CALLBACKS for name in (symbol, f"{source}:{symbol}")
            if name in functions}


def deepest_stack():
    """The bytes and the calls. A call through a pointer may go to any function whose address is
    taken, in the player or the smallest port, that is not running already."""
    frames, calls = call_graph(PLAYER + PORT)
    pointed_to = {name for path in PLAYER + PORT for name in addresses_taken(path, frames)}

    def deepest(name, callers):
        callees = calls.get(name, set())
        if callees & {name, *callers}:
            sys.exit(f"{name} is recursive")
        if INDIRECT in callees:
            callees = callees - {INDIRECT} | pointed_to - {name, *callers}
        size, path = max((deepest(callee, [*callers, name]) for callee in callees), default=(0, []))
        return frames[name] + size, [f"{short(name)} {frames[name]}", *path]

    return max(deepest(name, []) for name in call_graph(PLAYER)[0])


def print_instructions(part):
    image = FIRMWARE / "footprint.bin"
    packed = json.loads(output_of(PROGRAM, ROOT / "samples/anim.mp4", "--part", part, "--start", "1.5",
                                  "--duration", "0.2", "-o", image, "--json",
                                  *["--profile", "video"] * VIDEO))
    lines = output_of(ROOT / "samples/firmware/run", FIRMWARE / "count.elf", image,
                      "-icount", "shift=0").splitlines()
    if lines[-1] != "done":
        sys.exit(f"the firmware ended with: {lines[-1]}")
    frames = [{key: int(count) for key, count in re.findall(r"(\w+)=(\d+)", line)}
              for line in lines[:-1]]
    total = {key: sum(frame[key] for frame in frames) for key in frames[0]}
    planes = len({slot["plane"] for slot in packed["sequences"][0]["slots"]} - {None})
    decoded = total["decoding"] // (len(frames) * planes) if total["decoding"] else "-"
    print(f"{part:8} {packed['profile']:7} {(total['all'] - total['decoding']) // total['loads']:>10}"
          f" {max(frame['longest_load'] for frame in frames):>10} {decoded:>13}"
          f" {total['all'] / len(frames) * packed['clips'][0]['fps'] / 1e6:>11.0f}")


def main():
    code, ram = code_and_ram_bytes()
    stack, path = deepest_stack()
    measures = (("code", code, 16384 if VIDEO else 8192), ("RAM", ram, 20480),
                ("stack", stack, 3072 if VIDEO else 512))
    print("\nWith the video profile\n" * VIDEO + "Cortex-M3, -Os   bytes  target")
    for name, size, target in measures:
        print(f"{name:14} {size:>7} {target:>7}{'  TOO LARGE' if size > target else ''}")
    print("Deepest calls:", " > ".join(path))
    print("\nInstructions       per slot  most/load  plane decode  millions/s")
    for part in ("DLP2021",) if VIDEO else ("DLP2021", "DLP3021", "DLP3020", "DLP2010", "DLP3310"):
        print_instructions(part)
    return any(size > target for _, size, target in measures)


sys.exit(main())
