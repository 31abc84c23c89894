#!/usr/bin/env python3
"""Models the NEON kernels beside the plain loops, for want of Arm hardware.

qemu records the instructions that one call executes, and llvm-mca schedules them. It knows no
caches and no branch mispredictions, so those are counted apart, with a simple predictor.
"""

import re
import subprocess
import tempfile
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
LIBRARY = ROOT / "build/aarch64/libwvcodec.a"
CPUS = ("neoverse-n1", "neoverse-v2")
HISTORY = 3  # enough to foresee the end of a loop of four turns
MISPREDICTION_CYCLES = 10  # only to choose the best plain loop
GCC = ("aarch64-linux-gnu-gcc",)
CLANG = ("clang-19", "--target=aarch64-linux-gnu")
FLAGS = ("-O3", *(f"-I{ROOT / folder}" for folder in ("bench", "include", "src", "tests")))


def run(*command: str | Path, stdin: str | None = None) -> str:
    return subprocess.run(
        command, input=stdin, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def build(work: Path) -> Path:
    objects = []
    for name, compiler in (("gcc_o3", GCC), ("clang_o3", CLANG)):
        for suite in ("batch", "columns", "layout", "msgpack", "query", "runtimes"):
            objects.append(work / f"{suite}_{name}.o")
            plain = ROOT / f"bench/plain/{suite}.c"
            run(*compiler, *FLAGS, f"-DPLAIN_BUILD={name}", "-c", plain, "-o", objects[-1])
    sources = (ROOT / "bench/model/main.c", ROOT / "tests/support/random.c")
    run(*GCC, *FLAGS, "-static", *sources, *objects, LIBRARY, "-o", work / "model")
    return work / "model"


def disassemble(program: Path) -> tuple[dict[int, str], int]:
    """Each instruction as llvm-mca takes it, and the address of the mark."""
    listing = run("llvm-objdump-19", "-d", "--no-show-raw-insn", program)
    code = {}
    for address, text in re.findall(r"^ +([0-9a-f]+):\s+(.*?)(?:\s*//.*)?$", listing, re.MULTILINE):
        # The trace already follows calls, to which llvm-mca would give a latency of 100.
        is_call = text.split()[0] in ("bl", "blr", "ret")
        code[int(address, 16)] = "b here" if is_call else re.sub(r"0x\w+ <.*>", "here", text)
    mark = re.findall(r"^([0-9a-f]+) <model_mark>:", listing, re.MULTILINE)[0]
    return code, int(mark, 16)


def cycles(instructions: list[str], cpu: str) -> int:
    report = run(
        *("llvm-mca-19", "-mtriple=aarch64", f"-mcpu={cpu}", "-iterations=1"),
        *("-all-views=false", "-summary-view"),
        stdin="here:\n" + "\n".join(instructions),
    )
    return int(re.findall(r"Total Cycles:\s+(\d+)", report)[0])


def mispredictions(addresses: list[int]) -> int:
    """By a predictor that knows where each instruction went most often after the same history."""
    seen: defaultdict[tuple[int, ...], Counter[int]] = defaultdict(Counter)
    histories: defaultdict[int, tuple[int, ...]] = defaultdict(tuple)
    for here, there in pairwise(addresses):
        seen[here, *histories[here]][there] += 1
        histories[here] = (*histories[here], there)[-HISTORY:]
    return sum(targets.total() - max(targets.values()) for targets in seen.values())


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        program, log = build(Path(folder)), Path(folder) / "trace"
        rows = run("qemu-aarch64", "-singlestep", "-d", "exec,nochain", "-D", log, program)
        code, mark = disassemble(program)
        stretches: list[list[int]] = [[]]
        for counter in re.findall(r"\[\w+/(\w+)/", log.read_text(encoding="utf-8")):
            if int(counter, 16) == mark:
                stretches.append([])
            stretches[-1].append(int(counter, 16))

    calls = iter(stretches[1::2])
    print("Modelled, per value: NEON / the best plain loop\n")
    titles = ("Instructions", *(f"{cpu} cycles" for cpu in CPUS), "Mispredictions")
    print(f"| Kernel | Input | {' | '.join(titles)} |\n|---|---|{'--:|' * len(titles)}")

    def figures(trace: list[int]) -> list[int]:
        text = [code[x] for x in trace]
        return [len(trace), *(cycles(text, cpu) for cpu in CPUS), mispredictions(trace)]

    with ThreadPoolExecutor() as pool:
        for kernel, source, count, runs in map(str.split, rows.splitlines()):
            neon, *loops = pool.map(figures, [next(calls) for _ in range(int(runs))])
            best = min(loops, key=lambda x: x[-2] + MISPREDICTION_CYCLES * x[-1])
            pairs = zip(neon, best, strict=True)
            cells = (f"{a / int(count):.2f} / {b / int(count):.2f}" for a, b in pairs)
            print(f"| {kernel} | {source} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
