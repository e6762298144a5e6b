"""PTX's registers and arithmetic as C. The code runs for one thread, whose registers are in `thread`."""
import re
from dataclasses import dataclass

REGISTER_TYPES = {"p": "uint8_t", "rs": "uint16_t", "r": "uint32_t", "rd": "uint64_t", "f": "float", "fd": "double"}
SPECIAL_REGISTERS = {
    "%ctaid.x": "((first_thread + lane) / launch->group_size)",
    "%ntid.x": "launch->group_size",
    "%tid.x": "((first_thread + lane) % launch->group_size)",
    "%laneid": "lane",
}
OPERATORS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "rem": "%", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {
    "eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">=", "lo": "<", "ls": "<=", "hi": ">", "hs": ">=",
}
LOCAL_MEMORY = "__local_depot"


@dataclass
class Instruction:
    """Such as `@%p1 mul.lo.s32 %r1, %r2, 4`: a guard, a name, its modifiers with the type last, and the operands."""

    guard: str | None
    name: str
    modifiers: list[str]
    operands: list[str]

    @staticmethod
    def parse(statement: str) -> "Instruction":
        guard = None
        if statement.startswith("@"):
            guard, statement = statement[1:].split(None, 1)
        operation, _, rest = " ".join(statement.split()).partition(" ")
        name, *modifiers = operation.split(".")
        operands = [operand.strip() for operand in re.findall(r"\{[^}]*\}|[^,\s][^,]*", rest)]
        return Instruction(guard, name, modifiers, operands)

    @property
    def kind(self) -> str:
        return self.modifiers[-1]

    def read(self, operand: int, kind: str | None = None) -> str:
        return value_of(self.operands[operand], kind or self.kind)

    def write(self, expression: str, kind: str | None = None) -> str:
        return assignment(self.operands[0], kind or self.kind, expression)


def c_type(kind: str) -> str:
    """Of a PTX type such as s32. There is none for f64, which no kernel may use."""
    if kind in ("f32", "pred"):
        return {"f32": "float", "pred": "uint8_t"}[kind]
    return {"s": "int", "u": "uint", "b": "uint"}[kind[0]] + f"{kind[1:]}_t"


def register_of(operand: str) -> tuple[bool, str] | None:
    """Whether it holds floats, and its place."""
    match = re.fullmatch(r"%([a-z]+)(\d+)", operand)
    return (match[1] == "f", f"thread->{match[1]}[{match[2]}]") if match else None


def value_of(operand: str, kind: str) -> str:
    if operand in SPECIAL_REGISTERS:
        return SPECIAL_REGISTERS[operand]
    if operand.startswith("!"):
        return "!" + value_of(operand[1:], kind)
    if operand.startswith(LOCAL_MEMORY):
        return f"(uint64_t)thread->{operand}"

    if register := register_of(operand):
        holds_float, text = register
        if holds_float and kind == "f32":
            return text
        bits = f"to_bits({text})" if holds_float else text
    elif operand.lower().startswith("0f"):
        bits = f"0x{operand[2:]}u"
    else:
        return f"(({c_type(kind)}){operand}{'LL' if operand.startswith('-') else 'ULL'})"
    return f"from_bits({bits})" if kind == "f32" else f"(({c_type(kind)}){bits})"


def assignment(operand: str, kind: str, expression: str) -> str:
    register = register_of(operand)
    if register is None:
        raise ValueError(f"{operand} is no register")
    holds_float, text = register
    value = f"({c_type(kind)})({expression})"
    if holds_float != (kind == "f32"):
        value = f"from_bits({value})" if holds_float else f"to_bits({value})"
    return f"{text} = {value};"


def comparison(instruction: Instruction) -> str:
    test, kind = instruction.modifiers
    left, right = instruction.read(1), instruction.read(2)
    holds = f"{left} {COMPARISONS[test[:2]]} {right}"
    if kind != "f32":
        return holds

    # A test that ends in u is also true for NaN.
    return f"({holds}) {'||' if test.endswith('u') else '&& !'} isunordered({left}, {right})"


def shift(instruction: Instruction) -> str:
    """Unlike C's, PTX's shifts are defined beyond the width."""
    value, count = instruction.read(1), instruction.read(2, "u32")
    is_left = instruction.name == "shl"
    beyond = "0" if is_left else f"({value} < 0 ? -1 : 0)"
    return f"{count} >= {instruction.kind[1:]} ? {beyond} : {value} {'<<' if is_left else '>>'} {count}"


def widening_product(instruction: Instruction) -> str:
    wide = instruction.kind[0] + str(2 * int(instruction.kind[1:]))
    product = f"({c_type(wide)}){instruction.read(1)} * {instruction.read(2)}"
    addend = f" + {instruction.read(3, wide)}" if instruction.name == "mad" else ""
    return instruction.write(product + addend, wide)


def expression_of(instruction: Instruction) -> str:
    name, read = instruction.name, instruction.read
    match name:
        case "mov" | "cvta":
            return read(1)
        case "selp":
            return f"{read(3, 'pred')} ? {read(1)} : {read(2)}"
        case "mad":
            return f"{read(1)} * {read(2)} + {read(3)}"
        case "fma":
            return f"fmaf({read(1)}, {read(2)}, {read(3)})"
        case "shl" | "shr":
            return shift(instruction)
        case "min" | "max" if instruction.kind == "f32":
            return f"f{name}f({read(1)}, {read(2)})"
        case "min" | "max":
            return f"{read(1)} {'<' if name == 'min' else '>'} {read(2)} ? {read(1)} : {read(2)}"
        case "sqrt":
            return f"sqrtf({read(1)})"
        case "rcp":
            return f"1.0f / {read(1)}"
        case "neg":
            return f"-{read(1)}"
        case "not":
            return ("!" if instruction.kind == "pred" else "~") + read(1)
    return f"{read(1)} {OPERATORS[name]} {read(2)}"


def arithmetic(instruction: Instruction) -> str:
    """The statement for an instruction that neither branches nor touches memory."""
    if {"hi", "rni", "rmi", "rpi", "sat"} & set(instruction.modifiers) and instruction.name != "setp":
        raise NotImplementedError(instruction)
    if instruction.name == "cvt":
        return instruction.write(instruction.read(1), kind=instruction.modifiers[-2])
    if instruction.name == "setp":
        return instruction.write(comparison(instruction), "pred")
    if "wide" in instruction.modifiers:
        return widening_product(instruction)
    return instruction.write(expression_of(instruction))
