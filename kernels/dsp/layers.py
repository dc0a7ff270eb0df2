"""The layers of a small neural network."""

from __future__ import annotations

from rtsynth.kernels.base import realtime
from rtsynth.kernels.records import Float32, Samples

TOGETHER = 8  # units summed in one loop, which then loads each input once for all of them


@realtime
def dense(weights: Samples, bias: Samples, inputs: Samples, outputs: Samples) -> None:
    """max(weights @ inputs + bias, 0). `weights` has a row a unit, and the units are a multiple of TOGETHER."""
    for group in range(outputs.size // TOGETHER):
        at = group * TOGETHER
        rows, out = weights[at:], outputs[at:]
        a = b = c = d = e = f = g = h = Float32(0.0)
        for n in range(inputs.size):
            x = inputs[n]
            a, b, c, d = a + rows[0, n] * x, b + rows[1, n] * x, c + rows[2, n] * x, d + rows[3, n] * x
            e, f, g, h = e + rows[4, n] * x, f + rows[5, n] * x, g + rows[6, n] * x, h + rows[7, n] * x
        out[0], out[1], out[2], out[3], out[4], out[5], out[6], out[7] = a, b, c, d, e, f, g, h
    _rectify(bias, outputs)


@realtime
def dense_rows(weights: Samples, bias: Samples, inputs: Samples, outputs: Samples) -> None:
    """`dense` for each row of `inputs`, into the start of a row of `outputs`. Two rows share each load of a weight."""
    for group in range(bias.size // 4):
        at, rows = 4 * group, weights[4 * group :]
        for pair in range(len(inputs) // 2):
            one, other = 2 * pair, 2 * pair + 1
            xs, ys, out, other_out = inputs[one], inputs[other], outputs[one][at:], outputs[other][at:]
            a = b = c = d = e = f = g = h = Float32(0.0)
            for n in range(xs.size):
                x, y = xs[n], ys[n]
                a, b, c, d = a + rows[0, n] * x, b + rows[1, n] * x, c + rows[2, n] * x, d + rows[3, n] * x
                e, f, g, h = e + rows[0, n] * y, f + rows[1, n] * y, g + rows[2, n] * y, h + rows[3, n] * y
            out[0], out[1], out[2], out[3] = a, b, c, d
            other_out[0], other_out[1], other_out[2], other_out[3] = e, f, g, h
    paired = len(inputs) // 2 * 2
    for row in range(paired):
        _rectify(bias, outputs[row][: bias.size])
    for row in range(paired, len(inputs)):
        dense(weights, bias, inputs[row], outputs[row][: bias.size])


@realtime
def _rectify(bias: Samples, sums: Samples) -> None:
    for unit in range(sums.size):
        sums[unit] = max(sums[unit] + bias[unit], Float32(0.0))


@realtime
def dot(weights: Samples, inputs: Samples) -> float:
    total = Float32(0.0)
    for n in range(inputs.size):
        total += weights[n] * inputs[n]
    return total
