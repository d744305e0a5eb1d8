"""The process in which atheris runs. It goes on after a fault, because starting again is slow."""

from __future__ import annotations

import os
import random
import resource
import signal
import traceback
from pathlib import Path

from fuzz.mutation import Mutator

_SECONDS_AN_INPUT = 20  # of CPU time, with the slowing that coverage brings
_ADDRESS_SPACE = 4 << 30
_LONGEST_INPUT = 4 << 20
_MOST_RESIDENT = 1 << 20  # kB. atheris never frees the array that a comparison gives, so the process has to be renewed
RENEW = 75  # the exit code that asks for that


class Hang(BaseException):
    """Not an Exception, so that no parser takes it for damage."""


def run(name: str, seconds: int, folder: Path, scratch: Path) -> None:
    import atheris  # type: ignore[import-untyped]

    atheris.instrument_imports(include=["recognizer", "penapp"]).__enter__()  # for good: many imports come late
    from fuzz.targets import TARGETS

    def attempt(data: bytes) -> None:
        signal.setitimer(signal.ITIMER_PROF, _SECONDS_AN_INPUT)
        try:
            TARGETS[name].run(data, scratch)
        except (Exception, Hang) as error:
            place = traceback.extract_tb(error.__traceback__)[-1 - isinstance(error, Hang)]
            fault = folder / "faults" / f"{type(error).__name__}-{Path(place.filename).stem}-{place.name}"
            if not fault.exists():
                fault.write_bytes(data)
                traceback.print_exception(error, limit=-6)
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
        if resource.getrusage(resource.RUSAGE_SELF).ru_maxrss > _MOST_RESIDENT:
            os._exit(RENEW)

    def mutate(data: bytes, longest: int, seed: int) -> bytes:
        mutator = Mutator(random.Random(seed), lambda part: atheris.Mutate(part, len(part) + 64))
        return mutator.file(data)[:longest]

    def hang(*signal_and_frame: object) -> None:
        raise Hang

    signal.signal(signal.SIGPROF, hang)
    resource.setrlimit(resource.RLIMIT_AS, (_ADDRESS_SPACE, _ADDRESS_SPACE))
    flags = f"-max_total_time={seconds}", f"-max_len={_LONGEST_INPUT}", f"-artifact_prefix={folder / 'faults'}/"
    quiet = "-verbosity=0", "-print_final_stats=1", "-report_slow_units=600", "-rss_limit_mb=0"
    atheris.Setup([name, str(folder / "corpus"), *flags, *quiet], attempt, custom_mutator=mutate)
    atheris.Fuzz()
