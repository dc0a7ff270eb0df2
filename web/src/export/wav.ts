// 24-bit PCM, which every program reads.

const SAMPLE_BYTES = 3;
const FULL_SCALE = 2 ** 23;
const HEADER_BYTES = 44;
const FORMAT_BYTES = 16;
const PCM = 1;

export function wav(channels: Float32Array[], rateHz: number): Blob {
  const frameBytes = channels.length * SAMPLE_BYTES;
  const dataBytes = (channels[0]?.length ?? 0) * frameBytes;
  const data = new Uint8Array(dataBytes + (dataBytes % 2)); // a chunk is padded to an even length
  channels.forEach((samples, channel) => {
    samples.forEach((sample, n) => {
      const whole = Math.max(-FULL_SCALE, Math.min(Math.round(sample * FULL_SCALE), FULL_SCALE - 1));
      const at = n * frameBytes + channel * SAMPLE_BYTES;
      for (let byte = 0; byte < SAMPLE_BYTES; byte++) data[at + byte] = whole >> (8 * byte);
    });
  });
  const format = [short(PCM, channels.length), long(rateHz, rateHz * frameBytes), short(frameBytes, 8 * SAMPLE_BYTES)];
  const rest = ["WAVE", "fmt ", long(FORMAT_BYTES), ...format, "data", long(dataBytes), data];
  return new Blob(["RIFF", long(HEADER_BYTES - 8 + data.length), ...rest], { type: "audio/wav" });
}

// Typed arrays are little-endian wherever WebAssembly runs.
function short(...values: number[]): BlobPart {
  return Uint16Array.from(values);
}

function long(...values: number[]): BlobPart {
  return Uint32Array.from(values);
}
