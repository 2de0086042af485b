"""From a kernel's PTX to C, for threads.h. It knows the instructions that ours have."""

import itertools
import re
import struct

_REGISTER = re.compile(r"%(?:rd|rs|r|f|p)\d+")
_REGISTER_TYPES = {"rd": "uint64_t", "rs": "uint16_t", "r": "uint32_t", "f": "float", "p": "_Bool"}
_SPECIAL = {"%tid.x": "thread_index", "%ctaid.x": "block_index"}
_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_OPPOSITES = {"ltu": ">=", "leu": ">", "gtu": "<=", "geu": "<", "neu": "=="}  # true for NaN
_FOR_ALL = {
    "mov": "{0}",
    "cvta": "{0}",
    "add": "{0} + {1}",
    "sub": "{0} - {1}",
    "mul": "{0} * {1}",
    "neg": "-{0}",
    "selp": "{2} ? {0} : {1}",
}
_FOR_WHOLE = _FOR_ALL | {
    "mad": "{0} * {1} + {2}",
    "div": "{1} ? {0} / {1} : -1",
    "rem": "{1} ? {0} % {1} : {0}",
    "abs": "{0} < 0 ? -{0} : {0}",
    "min": "{0} < {1} ? {0} : {1}",
    "max": "{0} > {1} ? {0} : {1}",
    "and": "{0} & {1}",
    "or": "{0} | {1}",
    "xor": "{0} ^ {1}",
    "not": "~{0}",
    "bfi": "{1} ^ (({1} ^ {0} << {2}) & ((1ULL << {3}) - 1) << {2})",
    "shl": "{1} < {bits} ? {0} << {1} : 0",
    "shr": "{1} < {bits} ? {0} >> {1} : -({0} < 0)",
}
_FOR_FLOATS = _FOR_ALL | {
    "fma": "(double){0} * {1} + {2}",
    "div": "{0} / {1}",
    "rcp": "1 / {0}",
    "abs": "fabsf({0})",
    "min": "least({0}, {1})",
    "max": "most({0}, {1})",
    "sqrt": "sqrtf({0})",
    "rsqrt": "1 / sqrtf({0})",
    "ex2": "exp2f({0})",
    "lg2": "log2f({0})",
    "sin": "sinf({0})",
    "cos": "cosf({0})",
}
_FLOAT_CONVERSIONS = {"rmi": "floorf({0})", "sat": "least(most({0}, 0), 1)"}


def to_c(ptx, parameters):
    """`parameters` are the kernel's declared ones, which say where the arrays are."""
    head, body = re.fullmatch(r".*?\.entry(.*?)\{(.*)\}.*", re.sub("//.*", "", ptx), re.S).groups()
    shared = re.findall(r"\.shared \.align \d+ \.b8 (\w+)\[(\d+)\]", ptx)
    lines = [line.strip(" \t;") for line in body.splitlines()]
    lines = [line for line in lines if line and line[0] != "."]
    writer, kept = _Writer(re.findall(r"\.param \.(\w+) (\w+)", head)), _kept_registers(lines)
    code = "\n".join(map(writer.statement, lines))
    code = _REGISTER.sub(lambda found: "thread->" * (found[0] in kept) + found[0][1:], code)
    arrays = _arrays(parameters)
    return "\n".join(
        [
            "#include <stdint.h>",
            *(f"static _Alignas(16) char {name}[{size}];" for name, size in shared),
            "#define SHARED " + "".join(f"{{(uint64_t){n}, {size}, 1}}, " for n, size in shared),
            f"#define ARRAYS {len(arrays)}\n#define SITES {next(writer.sites)}",
            f"struct thread {{ char unused; {_declarations(kept)} }};",
            '#include "threads.h"',
            "static int resume(struct thread *thread, int barrier, uint32_t thread_index,",
            f"uint32_t block_index) {{ {_declarations(set(_REGISTER.findall(body)) - kept)}",
            f"switch (barrier) {{ case 0:;\n{code}\n}} return 0; }}",
            f"struct kernel kernel = {{{writer.parameter_bytes}, ARRAYS,",
            f"{{{', '.join(arrays)}}}, run}};",
        ]
    )


def _arrays(parameters):
    arrays, packing = [], ""
    for each in parameters:
        if each.axes:
            arrays.append(f"{{{struct.calcsize(packing + '0q')}, {int(each.use > 0)}}}")
        packing += each.packing
    return arrays


def _kept_registers(lines):
    """Those that may have to outlast a barrier: all but the ones of a single straight stretch."""
    if not any(line.startswith("bar.") for line in lines):
        return set()
    kept, written = set(), set()
    for line in lines:
        if line.endswith(":") or line.startswith("bar."):
            written = set()
        names = _REGISTER.findall(line)
        writes = bool(names) and not line.startswith(("@", "st."))
        kept |= set(names[writes:]) - written
        written |= set(names[:writes])
    return kept


def _declarations(registers):
    return " ".join(
        f"{_REGISTER_TYPES[r.strip('%0123456789')]} {r[1:]};" for r in sorted(registers)
    )


def _c_type(kind):
    special = {"f32": "float", "pred": "_Bool"}
    return special.get(kind) or f"{'' if kind[0] == 's' else 'u'}int{int(kind[1:])}_t"


def _value(operand, kind):
    if operand.startswith("0f"):
        operand, is_float = f"0x{operand[2:]}u", False
    else:
        is_float = operand.startswith("%f")
        operand = _SPECIAL.get(
            operand, operand + "ULL" * operand[-1:].isdigit() * (operand[0] in "-0123456789")
        )
    if is_float != (kind == "f32"):
        operand = f"{'as_bits' if is_float else 'as_float'}({operand})"
    return f"(({_c_type(kind)}){operand})"


def _assignment(target, kind, value):
    value = f"({_c_type(kind)})({value})"
    if target.startswith("%f") != (kind == "f32"):
        value = f"{'as_bits' if kind == 'f32' else 'as_float'}({value})"
    return f"{target} = {value};"


class _Writer:
    def __init__(self, parameters):
        self.sites, self._barriers = itertools.count(), itertools.count(1)
        self._offsets, self.parameter_bytes = {}, 0
        for kind, name in parameters:
            size = int(kind[1:]) // 8
            self._offsets[name] = self.parameter_bytes + -self.parameter_bytes % size
            self.parameter_bytes = self._offsets[name] + size

    def statement(self, line):
        if line.endswith(":"):
            return line.replace("$", "") + ";"
        instruction, _, rest = line.replace("\t", " ").partition(" ")
        if instruction[0] == "@":
            return f"if ({instruction[1:]}) {{ {self.statement(rest.strip())} }}"
        (name, *modes), operands = instruction.split("."), rest.replace(",", " ").split()
        match name:
            case "ret":
                return "return 0;"
            case "bra":
                return f"goto {operands[0].replace('$', '')};"
            case "bar":
                number = next(self._barriers)
                return f"return {number}; case {number}:;"
            case "ld":
                return _assignment(operands[0], modes[-1], self._memory(operands[1], modes, False))
            case "st":
                return (
                    f"{self._memory(operands[0], modes, True)} = {_value(operands[1], modes[-1])};"
                )
            case "atom":
                kind, cell = _c_type(modes[-1]), self._memory(operands[1], modes, True)
                after = _FOR_WHOLE[modes[-2]].format("former", _value(operands[2], modes[-1]))
                given = _assignment(operands[0], modes[-1], "former")
                return f"{{ {kind} *cell = &{cell}, former = *cell; *cell = {after}; {given} }}"
        return _assignment(operands[0], *_expression(name, modes, operands[1:]))

    def _memory(self, operand, modes, writes):
        (base, _, offset), kind = operand.strip("[]").partition("+"), _c_type(modes[-1])
        if modes[0] == "param":
            return f"*({kind} *)(parameters + {self._offsets[base]})"
        in_shared, site = ("global", "shared").index(modes[0]), next(self.sites)
        address = f"(uint64_t){base} + {offset or 0}"
        return f"*({kind} *)at({address}, sizeof({kind}), {site}, {in_shared}, {int(writes)})"


def _expression(name, modes, operands):
    """Its type, and its C."""
    kind = modes[-1]
    kinds = {"selp": (kind, kind, "pred"), "shl": (kind, "u32"), "shr": (kind, "u32")}
    values = list(map(_value, operands, kinds.get(name, [kind] * 4)))
    if name == "setp":
        if modes[0] in _OPPOSITES:
            return "pred", f"!({values[0]} {_OPPOSITES[modes[0]]} {values[1]})"
        return "pred", f"{values[0]} {_COMPARISONS[modes[0]]} {values[1]}"
    if name == "cvt":
        if kind != "f32":
            return modes[-2], values[0]
        (how,) = {"rmi", "sat", "rzi"} & set(modes)
        return modes[-2], _FLOAT_CONVERSIONS.get(how, "truncated({0})").format(*values)
    if modes[0] == "wide":
        wide = f"{kind[0]}{2 * int(kind[1:])}"
        return wide, f"({_c_type(wide)}){values[0]} * {values[1]}"
    if modes[0] == "hi":
        wide = "__int128" if kind[0] == "s" else "unsigned __int128"
        return kind, f"({wide}){values[0]} * {values[1]} >> {kind[1:]}"
    if (name, kind) == ("not", "pred"):
        return kind, f"!{values[0]}"
    code = (_FOR_FLOATS if kind == "f32" else _FOR_WHOLE)[name].format(*values, bits=kind[1:])
    return kind, f"rounded_down({code})" if "rm" in modes else code
