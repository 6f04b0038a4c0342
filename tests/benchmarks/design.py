"""What an optimizer pays for its first call and for later ones, through the C interface."""

import ctypes
import time
from statistics import median

from measure import ROOT, print_header, print_row, study_path


def main() -> None:
    library = ctypes.CDLL(str(ROOT / "build" / "lib" / "librightmost.so.1"))
    library.rightmost_last_error.restype = ctypes.c_char_p

    def call(name: str, *arguments: object) -> float:
        start = time.perf_counter()
        if getattr(library, name)(*arguments) != 0:
            raise RuntimeError(library.rightmost_last_error().decode())
        return time.perf_counter() - start

    study, evaluator = ctypes.c_void_p(), ctypes.c_void_p()
    call("rightmost_study_load", bytes(study_path("diffusion_design")), ctypes.byref(study))
    call("rightmost_evaluator_create", study, 1, None, ctypes.byref(evaluator))
    gain, objective, slope = ctypes.c_double(), ctypes.c_double(), ctypes.c_double()
    outputs = (ctypes.byref(gain), ctypes.byref(objective))

    seconds = []
    for value in (-1, -0.95, -0.9, -0.85, -0.8, -0.75):
        gain.value = value
        seconds.append(
            call("rightmost_evaluate", evaluator, *outputs, ctypes.byref(slope), None, None)
        )
    count = ctypes.c_int64()
    whole = call("rightmost_optimize", evaluator, *outputs, None, ctypes.byref(count))
    library.rightmost_evaluator_destroy(evaluator)
    library.rightmost_study_destroy(study)

    later = median(seconds[1:])
    print_header(
        "First call, s", "Later calls, s", "Ratio", "Optimize, s", "Calls", "Gain", "Objective"
    )
    print_row(
        seconds[0], later, seconds[0] / later, whole, count.value, gain.value, objective.value
    )
