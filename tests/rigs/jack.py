"""A private JACK server with no hardware, and a client of it that stands in for an audio interface."""

import os
import secrets
import subprocess
import threading
import time
from collections import deque
from contextlib import contextmanager, suppress

import numpy as np

RATE_HZ = 48000
BLOCK = 128
PLAYER_INPUT = 2
DECOY_HZ = 750  # whole periods in a block, so that one block can be repeated
MESSAGES_A_BLOCK = 200  # 70 times what a MIDI cable carries
PATIENCE_S = 60  # for any one thing. `make test` compiles the engine beforehand


def wait_until(ready, what, seconds=PATIENCE_S):
    deadline = time.monotonic() + seconds
    while not (result := ready()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}.")
        time.sleep(0.02)
    return result


class _Pipe:
    """A child's output, on which no read waits for ever: the child is killed instead."""

    def __init__(self, pipe, process):
        self._pipe, self._process = pipe, process

    def __getattr__(self, name):
        return getattr(self._pipe, name)

    def __iter__(self):
        deadline = time.monotonic() + PATIENCE_S
        while line := self._limited(self._pipe.readline, seconds=deadline - time.monotonic()):
            yield line

    def readline(self):
        return self._limited(self._pipe.readline)

    def read(self, *size):
        return self._limited(self._pipe.read, *size)

    def _limited(self, read, *size, seconds=None):
        gave_up = threading.Event()
        timer = threading.Timer(
            PATIENCE_S if seconds is None else seconds, lambda: (gave_up.set(), self._process.kill())
        )
        timer.start()
        try:
            data = read(*size)
        finally:
            timer.cancel()
        if gave_up.is_set():
            raise TimeoutError(f"Gave up waiting for {self._process.args} to speak.")
        return data


class Child(subprocess.Popen):
    """Every wait on it has a limit."""

    def __init__(self, command, **options):
        super().__init__(command, **options)
        self.stdout, self.stderr = (pipe and _Pipe(pipe, self) for pipe in (self.stdout, self.stderr))

    def wait(self, timeout=None):
        return super().wait(PATIENCE_S if timeout is None else timeout)

    def communicate(self, input=None, timeout=None):
        return super().communicate(input, PATIENCE_S if timeout is None else timeout)


@contextmanager
def running(command, **options):
    """A child process that does not outlive the block."""
    with Child([str(part) for part in command], **{"stdin": subprocess.DEVNULL} | options) as process:
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(10)
            process.kill()


def environment(server_name):
    """Variables under which a program finds this server and no other."""
    jack = {"JACK_DEFAULT_SERVER": server_name, "JACK_NO_START_SERVER": "1", "JACK_NO_AUDIO_RESERVATION": "1"}
    return os.environ | jack


class Server:
    def __init__(self, name, process):
        self.name, self.process, self.environment = name, process, environment(name)

    def connect(self, client_name):
        """A client, or None while the server is still starting."""
        import jack

        if self.process.poll() is not None:
            raise RuntimeError(f"jackd exited with status {self.process.returncode}.")
        jack.set_error_function(lambda message: None)
        with suppress(jack.JackOpenError):
            return jack.Client(client_name, no_start_server=True, servername=self.name)

    def has_client(self, name):
        import jack

        with wait_until(lambda: self.connect("probe"), "jackd to take a client") as probe, suppress(jack.JackError):
            return bool(probe.get_uuid_for_client_name(name))


@contextmanager
def jack_server(block=BLOCK, synchronous=True, name=None, rate_hz=RATE_HZ):
    """A synchronous server waits for late clients, so a busy machine delays the audio but loses none.

    Any other drops what a late client was sent, MIDI too. It suits only a test of dropouts, or of a killed client.
    """
    name = name or f"rtsynth-{secrets.token_hex(4)}"
    mode = ["--sync", "--timeout", 2000] if synchronous else []
    command = ["jackd", "-n", name, "-R", *mode, "-d", "dummy", "-r", rate_hz, "-p", block]
    try:
        with _started(name, command) as server:
            yield server
    finally:
        if name in _unclean:  # JACK has room for eight servers, and a dead one holds its place until its name is reused
            with _started(name, command):
                pass


_unclean = set()


@contextmanager
def _started(name, command):
    process = None
    try:
        with running(command, env=environment(name), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            server = Server(name, process)
            wait_until(lambda: server.connect("probe"), "jackd to start", 20).close()
            yield server
    finally:
        (_unclean.add if process and process.returncode < 0 else _unclean.discard)(name)


class Interface:
    """Four inputs, four outputs and MIDI pedals. The player is on input 2, and a decoy tone on the others."""

    def __init__(self, server, name="interface"):
        self.client = wait_until(lambda: server.connect(name), "jackd to take a client")
        self.inputs = [self.client.outports.register(f"capture_{n}") for n in range(1, 5)]
        self.outputs = [self.client.inports.register(f"playback_{n}") for n in range(1, 5)]
        self.pedals = self.client.midi_outports.register("pedals")
        self._messages = deque()
        self._decoy = 0.2 * np.sin(2 * np.pi * DECOY_HZ * np.arange(self.client.blocksize) / RATE_HZ)
        self._take = None
        self._position = 0
        self.client.set_process_callback(self._process)

    def __enter__(self):
        self.client.activate()
        return self

    def __exit__(self, *_):
        self.client.deactivate()
        self.client.close()

    def start(self, sound):
        """Begin to play `sound` and to record the outputs."""
        padded = np.pad(sound, (0, -len(sound) % self._decoy.size))
        self._heard = np.zeros((len(self.outputs), padded.size), np.float32)
        self._position = 0
        self._take = padded

    def finish(self):
        """What each output received while the sound played, a row an output."""
        wait_until(lambda: self._take is None, "the take to end")
        return self._heard

    def play(self, sound):
        self.start(sound)
        return self.finish()

    @property
    def busy(self):
        return self._take is not None

    def queue(self, *messages):
        self._messages.extend(messages)

    def send(self, *messages):
        self.queue(*messages)
        wait_until(lambda: not self._messages, "the messages to be sent")

    @property
    def position_s(self):
        return self._position / RATE_HZ

    def _process(self, frames):
        self.pedals.clear_buffer()
        for _ in range(min(len(self._messages), MESSAGES_A_BLOCK)):
            self.pedals.write_midi_event(0, self._messages.popleft())
        take, span = self._take, slice(self._position, self._position + frames)
        for number, port in enumerate(self.inputs, 1):
            port.get_array()[:] = self._decoy if number != PLAYER_INPUT else 0 if take is None else take[span]
        if take is not None:
            self._heard[:, span] = [port.get_array() for port in self.outputs]
            self._position += frames
            if self._position >= take.size:
                self._take = None
