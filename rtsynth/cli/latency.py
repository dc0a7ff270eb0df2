"""`rtsynth latency`."""

import typer

from rtsynth.cli import options, play


def latency(
    ctx: typer.Context,
    input_channel: play.InputOption = 1,
    device: play.DeviceOption = None,
    out_device: play.OutDeviceOption = None,
    outputs: play.OutputsOption = None,
    rate_hz: play.RateOption = None,
    block: play.BlockOption = None,
    shared: play.SharedOption = False,
    source: options.SourceOption = options.DEFAULT_SOURCE,
    config_path: options.ConfigOption = None,
) -> None:
    """Measure the delay from string to ear, through a cable from an output to an input."""
    chosen, route, rate = play.chosen_route(ctx)

    import numpy as np

    from rtsynth.live.audio.loopback import PEAK_DB, engine_delays_s, round_trip_samples

    engine_ms = 1000 * engine_delays_s(rate, chosen["source"])
    print(f"Measuring {route} at {rate} Hz, with noise at {PEAK_DB} dBFS.", flush=True)
    samples = round_trip_samples(route, rate, chosen["block"])
    trip_ms, usual_ms = 1000 * samples / rate, np.median(engine_ms)
    print(f"Round trip  {trip_ms:6.1f} ms  ({samples} samples)")
    print(
        f"Engine      {usual_ms:6.1f} ms  (median of a {chosen['source']} scale: "
        f"{engine_ms.min():.1f} to {engine_ms.max():.1f} ms, low notes being slower)"
    )
    print(f"Total       {trip_ms + usual_ms:6.1f} ms  from a change of note to the output")
