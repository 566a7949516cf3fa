"""The library's results and models, as objects that free them and are pickled as their bytes.

Stored pickles name these classes, so they stay here.
"""

import ctypes
import weakref
from collections.abc import Callable
from ctypes import POINTER, byref, c_size_t, c_void_p
from typing import Any

from mixkde._library import call, library, run
from mixkde._structs import Bytes, Fitted


def _packed(pack: Callable[..., int], handle: Any) -> bytes:
    packed = POINTER(Bytes)()
    call(pack, handle, byref(packed))
    try:
        return bytes((ctypes.c_char * packed.contents.size).from_address(packed.contents.start))
    finally:
        library.mixkde_bytes_free(packed)


class OwnedResult:
    """Owns the result that a call puts in `handle`."""

    def __init__(self) -> None:
        self.handle = POINTER(Fitted)()
        weakref.finalize(self, library.mixkde_result_free, self.handle).atexit = False

    def __getstate__(self) -> bytes:
        return _packed(library.mixkde_result_pack, self.handle)

    def __setstate__(self, packed: bytes) -> None:
        OwnedResult.__init__(self)
        call(library.mixkde_result_unpack, packed, c_size_t(len(packed)), byref(self.handle))


class OwnedModel:
    """Owns the model that `make` puts in its last argument, after the options."""

    def __init__(self, make: Callable[[Any, Any], None]) -> None:
        self.handle = c_void_p()
        weakref.finalize(self, library.mixkde_model_free, self.handle).atexit = False
        run({}, lambda settings: make(settings, byref(self.handle)))
        self.info = library.mixkde_model_describe(self.handle).contents

    def __getstate__(self) -> bytes:
        return _packed(library.mixkde_model_pack, self.handle)

    def __setstate__(self, packed: bytes) -> None:
        OwnedModel.__init__(
            self, lambda _, made: call(library.mixkde_model_unpack, packed, c_size_t(len(packed)), made)
        )
