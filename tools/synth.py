"""synth.py FOLDER engine|stream|store|video SOURCE...: measure the core under Yosys; `make synth`.

`stream` is measured with the octal flash reader, and the others with none. `engine` has the inputs
for failures and brightness. `video` plays that profile alone, and is also routed for an ECP5.
"""
import json
import os
import pathlib
import re
import subprocess
import sys
import typing

from module_timing import print_longest_path


class Build(typing.NamedTuple):
    top: str
    parameters: str = ""
    clock_hz: int = 120_000_000
    most: dict[str, int] = {}


# An XA7S15 has 8,000 LUTs, 10 block RAMs and 20 DSPs. `stream` may take 55% of its logic.
STREAM_MOST = {"luts": 4400, "bram36": 9}
BUILDS = {
    "engine": Build("dlpc_engine", most=STREAM_MOST),
    "stream": Build("dlpc_top", most=STREAM_MOST),
    "store": Build("dlpc_core", "-set Store 1"),
    "video": Build("dlpc_core", "-set Video 1 -set Planes 0", 90_000_000,
                   {"luts": 7500, "bram36": 10, "dsps": 20}),
}
# Yosys knows the delays of cells only. The rest of the period is left for routing.
MOST_SHARE_OF_PERIOD = 0.6

FLIP_FLOPS = ("FDRE", "FDSE", "FDCE", "FDPE")

# The LUTs that each cell takes. An inverter counts as one, though a placer absorbs most of them.
LUTS_OF_CELL = {
    **{f"LUT{inputs}": 1 for inputs in range(1, 7)}, "INV": 1, "SRL16E": 1, "SRLC32E": 1,
    "RAM32M": 4, "RAM64M": 4, "RAM32X1D": 2, "RAM64X1D": 2, "RAM128X1D": 4,
    **dict.fromkeys(("CARRY4", "MUXF7", "MUXF8", "DSP48E1", "RAMB18E1", "RAMB36E1",
                     *FLIP_FLOPS), 0),
}


def run_yosys(folder: pathlib.Path, build: Build, sources: list[str], steps: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    script = [
        "read_verilog -sv " + " ".join(f'"{pathlib.Path(path).resolve()}"' for path in sources),
        *([f"chparam {build.parameters} {build.top}"] if build.parameters else []),
        *steps,
    ]
    command = ["yosys", "-qw", "Resizing cell port", "-l", "yosys.log", "-p", "; ".join(script)]
    if subprocess.run(command, cwd=folder, stdin=subprocess.DEVNULL, check=False).returncode:
        sys.exit(f"Yosys failed; see {folder}/yosys.log")


def synthesise(folder: pathlib.Path, build: Build, sources: list[str]) -> None:
    run_yosys(folder, build, sources, [
        f"synth_xilinx -family xc7 -flatten -noiopad -noclkbuf -top {build.top}",
        "check -assert",
        # Newer versions of Yosys keep a cell for each module that was flattened. It is no logic.
        "delete t:$scopeinfo",
        "tee -o cells.txt stat",
        # Synthesis leaves the cells without their delays.
        "read_verilog -lib -specify -overwrite +/xilinx/cells_sim.v",
        "tee -o path.txt sta",
    ])


def route(folder: pathlib.Path, build: Build, sources: list[str]) -> int:
    """The highest clock on an LFE5U-25F of grade 6. With no memory controller there are no pins,
    so only paths between registers count. The seed is fixed, so the same tools give one result."""
    run_yosys(folder, build, sources, [f"synth_ecp5 -top {build.top} -json netlist.json"])
    command = [
        pathlib.Path(__file__).with_name("ecp5-tool"), os.environ["ECP5_TOOLS"], "nextpnr-ecp5",
        "--25k", "--package", "CABGA256", "--speed", 6, "--out-of-context",
        "--seed", os.environ["SEED"], "--freq", build.clock_hz / 1e6,
        "--json", folder / "netlist.json", "--report", folder / "timing.json",
        "--timing-allow-fail", "--quiet", "--log", folder / "nextpnr.log",
    ]
    if subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, check=False).returncode:
        sys.exit(f"nextpnr failed; see {folder}/nextpnr.log")
    report = json.loads((folder / "timing.json").read_text())
    (clock, mhz), = report["fmax"].items()
    used = {name: cells["used"] for name, cells in report["utilization"].items()}
    print(f"On the ECP5: {used['TRELLIS_COMB']} LUTs of four inputs, {used['DP16KD']} block RAMs "
          f"and {used['MULT18X18D']} multipliers")
    print_longest_path(report, clock)
    return int(mhz["achieved"] * 1e6)


def count_cells(report: str) -> dict[str, int]:
    cells = {name: int(count) for name, count in re.findall(r"^ {5}(\S+) +(\d+)$", report, re.M)}
    unknown = set(cells) - set(LUTS_OF_CELL)
    if unknown or not cells:
        sys.exit(f"Cells of unknown size: {sorted(unknown)}")
    return cells


def longest_path(report: str) -> list[tuple[int, str, str]]:
    """From its start: the time in picoseconds, the cell, and the name of the signal into it."""
    if "Warning" in report:
        sys.exit("Some cells have no delays:\n" + report)
    steps = re.findall(r"^ +(\d+) \S+ \((\w+\.\S+)\)\n +(.*)", report, re.M)
    return [(int(ps), cell, net[1:] if net.startswith("\\") else "")
            for ps, cell, net in reversed(steps)]


def main() -> None:
    name, sources = sys.argv[2], sys.argv[3:]
    folder, build = pathlib.Path(sys.argv[1]) / name, BUILDS[name]
    synthesise(folder, build, sources)
    cells = count_cells((folder / "cells.txt").read_text())
    path = longest_path((folder / "path.txt").read_text())
    path_ps = max(ps for ps, _, _ in path)
    share = path_ps * build.clock_hz / 1e12
    figures = {
        "luts": sum(LUTS_OF_CELL[cell] * count for cell, count in cells.items()),
        "bram36": cells.get("RAMB36E1", 0) + cells.get("RAMB18E1", 0) / 2,
        "flip_flops": sum(cells.get(cell, 0) for cell in FLIP_FLOPS),
        "dsps": cells.get("DSP48E1", 0), "longest_path_ns": path_ps / 1000,
        "clock_hz": build.clock_hz,
    }

    print("Cells: " + ", ".join(f"{count} {cell}" for cell, count in cells.items()))
    print(f"The longest path has {path_ps} ps of cell delays, {share:.0%} of a clock at "
          f"{build.clock_hz / 1e6:g} MHz. Nothing was placed or routed for the 7 series, so that "
          "clock is an estimate.")
    for ps, cell, net in path:
        print(f"  {ps:5} ps  {cell:24} {net}".rstrip())
    limits = [("of the period in cell delays", share, MOST_SHARE_OF_PERIOD)]
    limits += [(what, figures[what], most) for what, most in build.most.items()]
    missed = [f"Too much: {value:g} {what}, and the target is {most}"
              for what, value, most in limits if value > most]
    if name == "video":
        figures["routed_hz"] = route(folder / "ecp5", build, sources)
        if figures["routed_hz"] < build.clock_hz:
            missed.append("The routed logic is slower than its clock; try another SEED")
    print(*missed, json.dumps(figures), sep="\n")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main()
