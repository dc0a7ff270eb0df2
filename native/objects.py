"""Turn a lowered entry point into an object file: python -m native.objects IN.ll SYSTEM VARIANT OUT.o"""

from __future__ import annotations

import re
import sys
from pathlib import Path

import llvmlite.binding as llvm

from native import wasm_tuning
from native.lowering import PREFIX

TRIPLES = {
    "linux": "x86_64-unknown-linux-gnu",
    "windows": "x86_64-w64-windows-gnu",
    "arm": "aarch64-unknown-linux-gnu",
    "macos": "arm64-apple-macosx11.0",
    "macos-intel": "x86_64-apple-macosx11.0",
    "web": "wasm32-unknown-wasi",
}

# The plug-in picks one for x86-64 as it loads. Without AVX2 the engine costs nearly twice as much, and without
# 512-bit vectors a quarter more on AMD. The last is tuned for Zen 4, but uses only x86-64-v4's instructions.
_BEYOND_V4 = ("avx512bf16", "avx512bitalg", "avx512ifma", "avx512vbmi", "avx512vbmi2", "avx512vnni", "avx512vpopcntdq")
_WASM = "+simd128,+bulk-memory,+nontrapping-fptoint,+sign-ext"
VARIANTS = {
    "apple": ("apple-m1", ""),
    "arm": ("cortex-a53", "-aes,-sha2,-crypto"),  # a Raspberry Pi 3 or later, and they lack the ciphers
    "wasm": ("generic", _WASM),
    "fused": ("generic", f"{_WASM},+relaxed-simd"),  # multiplies and adds in one step, where the browser can
    "sse4": ("x86-64-v2", ""),
    "avx2": ("x86-64-v3", ""),
    "avx512": ("znver4", ",".join(f"-{feature}" for feature in (*_BEYOND_V4, "gfni", "sse4a", "adx"))),
}
_ARITHMETIC = re.compile(r"llvm\..*|(sin|cos|exp2?|log(2|10)?|pow|sqrt|fmod|floor|ceil|rint)f?")


def compiled(code: str, system: str, variant: str) -> bytes:
    """Exports `rtsynth_ENTRY_VARIANT` alone (for the page, `rtsynth_ENTRY`), and imports nothing but arithmetic."""
    llvm.initialize_all_targets()
    llvm.initialize_all_asmprinters()
    cpu, features = VARIANTS[variant]
    target = llvm.Target.from_triple(TRIPLES[system])
    relocation = "static" if system == "web" else "pic"
    machine = target.create_target_machine(cpu, features, opt=3, reloc=relocation, codemodel="small")
    module = llvm.parse_assembly(wasm_tuning.in_bounds(code) if system == "web" else code)
    module.triple, module.data_layout = TRIPLES[system], str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if value.name.startswith(PREFIX):
            value.name += "" if system == "web" else f"_{variant}"
        elif not value.is_declaration:
            value.linkage = "internal"
    if system == "web":
        wasm_tuning.tune(module)
    _optimise(module, machine)
    _check_alone(module)
    return machine.emit_object(module)


def _optimise(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> None:
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization, options.slp_vectorization = True, False  # as numba has them
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)


def _check_alone(module: llvm.ModuleRef) -> None:
    for value in (*module.functions, *module.global_variables):
        if value.name.startswith("numba.dynamic") or (value.is_declaration and not _ARITHMETIC.fullmatch(value.name)):
            sys.exit(f"The kernels use {value.name}, which the audio thread cannot. Keep them to arithmetic.")


if __name__ == "__main__":
    source, system_name, variant_name, output = sys.argv[1:]
    Path(output).write_bytes(compiled(Path(source).read_text(), system_name, variant_name))
