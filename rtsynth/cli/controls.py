"""`rtsynth controls`."""

from rtsynth.kernels.controls import CONTROLS, PARTIALS_WITH_CC, PERFORMANCE_CONTROLS, Control
from rtsynth.kernels.notes.protocol import RESET_CC, SILENCE_CCS
from rtsynth.kernels.sizes import MAX_PARTIALS

Row = tuple[str, str, str, str, str]

HEADINGS: Row = ("Control", "CC", "Range", "Default", "What it does")
LISTED_LABELS = 3  # more would widen the whole table


def controls() -> None:
    """List the controls for --set and MIDI."""
    table = [HEADINGS, *rows()]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print()
    for control in CONTROLS.values():
        if len(control.labels) > LISTED_LABELS:
            print(f"{control.name}: {control.span}.")
    print(f"CC {' and '.join(map(str, SILENCE_CCS))} silence the note.", end=" ")
    print(f"CC {RESET_CC} resets {', '.join(PERFORMANCE_CONTROLS)}.")
    print("Program change picks a preset by its number in `rtsynth presets`.")
    print("To set a control: rtsynth --set reverb=0.3")


def rows() -> list[Row]:
    """A row a control, and one for all the partials."""
    first, last_with_cc = CONTROLS["partial_1"], CONTROLS[f"partial_{PARTIALS_WITH_CC}"]
    about = f"Gain of partial N, 1 to {MAX_PARTIALS}; the first {PARTIALS_WITH_CC} have a CC"
    partials = ("partial_N", f"{first.cc} to {last_with_cc.cc}", first.span, f"{first.default:g}", about)
    return [*(_row(control) for name, control in CONTROLS.items() if not name.startswith("partial_")), partials]


def _row(control: Control) -> Row:
    span = control.span if len(control.labels) <= LISTED_LABELS else "see below"
    return control.name, str(control.cc or ""), span, control.shown(control.default), control.description
