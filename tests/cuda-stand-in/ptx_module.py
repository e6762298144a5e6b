"""Translates the PTX module on standard input to C for warp.h, and compiles it to the library that is named."""
import os
import re
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from ptx_instructions import LOCAL_MEMORY, REGISTER_TYPES, Instruction, arithmetic, assignment, c_type, value_of

# Overflow wraps and nothing is fused but where the PTX says so.
COMPILER = ["gcc", "-w", "-O1", "-march=native", "-ffp-contract=off", "-fwrapv", "-fno-strict-aliasing"]
END = "end"


@dataclass
class Block:
    """Straight code, which then goes to a label if the condition holds, and else to the next block."""

    statements: list[str] = field(default_factory=list)
    accesses: int = 0
    has_loads: bool = False
    condition: str = "0"
    label: str | None = None


class Module:
    def __init__(self, ptx: str) -> None:
        entry = re.sub(r"//.*", "", ptx).split(".entry")[1]
        head, self.body = entry.rsplit("}", 1)[0].split("{", 1)
        self.offsets: dict[str, int] = {}
        self.parameter_bytes = 0
        self.lay_out_parameters(head)

        self.blocks = [Block()]
        self.labels: dict[str, int] = {}
        for statement in re.sub(r"([\w$]+):", r"\1:;", self.body).split(";"):
            self.add(statement.strip())
        self.labels[END] = len(self.blocks)

    def lay_out_parameters(self, head: str) -> None:
        declarations = re.findall(r"\.param\s+(?:\.align (\d+)\s+)?\.[a-z](\d+)\s+([\w$]+)(?:\[(\d+)\])?", head)
        for stated_alignment, bits, name, count in declarations:
            size = int(bits) // 8 * int(count or 1)
            alignment = int(stated_alignment or size)
            self.offsets[name] = self.parameter_bytes + -self.parameter_bytes % alignment
            self.parameter_bytes = self.offsets[name] + size

    def add(self, statement: str) -> None:
        if not statement or statement.startswith("."):
            return
        if statement.endswith(":"):
            self.labels[statement[:-1]] = len(self.blocks)
            self.blocks.append(Block())
            return

        instruction = Instruction.parse(statement)
        guard = value_of(instruction.guard, "pred") if instruction.guard else "1"
        if instruction.name in ("bra", "ret"):
            self.blocks[-1].condition = guard
            self.blocks[-1].label = instruction.operands[0] if instruction.operands else END
            self.blocks.append(Block())
        elif instruction.name == "shfl":
            self.in_step(f"offered[lane] = {instruction.read(1)};")
            require = f"require_present(launch, active, {instruction.read(4)});"
            self.in_step(require + instruction.write(f"offered[lane ^ {instruction.read(2)}]"))
        elif instruction.name == "bar":
            self.in_step(f"require_present(launch, active, {instruction.read(0, 'b32')});")
        else:
            code = self.access(instruction) if instruction.name in ("ld", "st") else arithmetic(instruction)
            self.blocks[-1].statements.append(f"if ({guard}) {{ {code} }}")

    def in_step(self, statement: str) -> None:
        """Every thread runs it before any goes on."""
        self.blocks[-1].statements.append(statement)
        self.blocks.append(Block())

    def access(self, instruction: Instruction) -> str:
        is_load = instruction.name == "ld"
        place, values = reversed(instruction.operands) if is_load else instruction.operands
        registers = [register.strip() for register in values.strip("{}").split(",")]
        base, _, offset = (part.strip() for part in place.strip("[]").partition("+"))
        kind = instruction.kind

        if "param" in instruction.modifiers:
            pointer = f"launch->parameters + {self.offsets[base] + int(offset or 0)}"
        else:
            pointer = f"{value_of(base, 'u64')} + {offset or 0}"
        if not {"param", "local"} & set(instruction.modifiers):
            block = self.blocks[-1]
            pointer = f"reach(launch, {block.accesses}, lane, {pointer}, {len(registers) * int(kind[1:]) // 8})"
            block.accesses += 1
            block.has_loads |= is_load

        moves = [
            assignment(register, kind, f"at[{i}]") if is_load else f"at[{i}] = {value_of(register, kind)};"
            for i, register in enumerate(registers)
        ]
        return f"{c_type(kind)} *at = (void *)({pointer}); " + " ".join(moves)

    def meetings(self) -> list[int]:
        """Each block's immediate post-dominator: the first block that every path from it passes through."""
        end = len(self.blocks)
        following = [
            ([self.labels[block.label]] if block.label else []) + ([] if block.condition == "1" else [index + 1])
            for index, block in enumerate(self.blocks)
        ]

        # The blocks on every path from each one, as the bits of a number. They only shrink, until none does.
        passed = [(2 << end) - 1] * end + [1 << end]
        earlier: list[int] = []
        while passed != earlier:
            earlier = list(passed)
            for index in reversed(range(end)):
                common = -1
                for successor in following[index]:
                    common &= passed[successor]
                passed[index] = common | 1 << index

        owners = {bits: index for index, bits in enumerate(passed)}
        return [owners.get(passed[index] & ~(1 << index), end) for index in range(end)]

    def thread_type(self) -> str:
        registers = re.findall(r"\.reg\s+\.\w+\s+%(\w+)<(\d+)>", self.body)
        depots = re.findall(rf"\.local[^;]*({LOCAL_MEMORY}\w*)\[(\d+)\]", self.body)
        members = [f"{REGISTER_TYPES[name]} {name}[{int(count) + 1}];" for name, count in registers]
        members += [f"uint64_t {name}[{size}];" for name, size in depots]
        return f"typedef struct {{ {' '.join(members)} }} Thread;"

    def to_c(self) -> str:
        lines = ['#include "warp.h"', self.thread_type(), "static Thread threads[WarpSize];"]
        rows = []
        for index, (block, meeting) in enumerate(zip(self.blocks, self.meetings())):
            lines += [
                f"static uint32_t block{index}(Launch *launch, uint32_t active) {{",
                "uint32_t taken = 0;",
                "FOR_EACH_LANE(active) { Thread *thread = &threads[lane];",
                *block.statements,
                f"if ({block.condition}) taken |= 1u << lane; }}",
                f"tally(launch, {block.accesses}, active); return taken; }}",
            ]
            rows.append(f"{{block{index}, {self.labels[block.label or END]}, {meeting}, {int(block.has_loads)}}},")
        lines += ["static const Block blocks[] = {", *rows, "};"]
        lines.append(f"int parameter_bytes = {self.parameter_bytes};")
        lines.append(f"void run(Launch *launch) {{ run_grid(launch, blocks, {len(self.blocks)}); }}")
        return "\n".join(lines)


def main() -> None:
    library = Path(sys.argv[1])
    ptx = sys.stdin.read()
    library.with_suffix(".ptx").write_text(ptx)

    # Another process may be loading the same module.
    unfinished = library.with_suffix(f".{os.getpid()}")
    command = [*COMPILER, "-shared", "-fPIC", f"-I{Path(__file__).parent}", "-xc", "-", "-o", str(unfinished), "-lm"]
    subprocess.run(command, input=Module(ptx).to_c(), text=True, check=True)
    unfinished.rename(library)


if __name__ == "__main__":
    main()
