"""The wire format: the sizes of both parts, JSON, and a body with the arrays that the JSON refers to."""

import json
import os
import struct
from collections.abc import Mapping
from functools import lru_cache
from io import BufferedIOBase
from typing import Any

import numpy as np
from numpy.typing import NDArray

from caric_gym._errors import InputError

PROTOCOL_VERSION = 1

_PREFIX = struct.Struct("<II")
_ALIGNMENT = 8
_ARRAY_KEY = "$array"
_DTYPES = {name: np.dtype(name) for name in ("float32", "float64", "int32", "uint8")}
_NAMES = {dtype: name for name, dtype in _DTYPES.items()}


def encode_frame(message: object) -> bytes:
    """Arrays and tensors go to the body, flat, and all else to the JSON."""
    body = bytearray()

    def convert(value: object) -> object:
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        array = np.asarray(value)
        if array.dtype.kind not in "biuf":
            raise TypeError(f"{value!r} is not a number, text, a list, a dict or an array of numbers")
        if array.ndim == 0:
            return array.item()
        if array.dtype not in _NAMES:
            # Narrowing could turn a bad action into a good one, which the server would then take.
            array = array.astype(np.float64)
        offset = len(body)
        body.extend(array.tobytes())
        body.extend(bytes(-len(body) % _ALIGNMENT))
        return {_ARRAY_KEY: [_NAMES[array.dtype], offset, array.size]}

    try:
        text = json.dumps(message, default=convert, allow_nan=False, separators=(",", ":")).encode()
    except (TypeError, ValueError) as error:
        raise InputError(f"Options and actions must be plain data with finite numbers: {error}.") from None
    return _PREFIX.pack(len(text), len(body)) + text + body


def read_frame(stream: BufferedIOBase) -> Any:
    """The next message. Its arrays are writable views of a body that no other message shares."""
    prefix = stream.read(_PREFIX.size)
    if len(prefix) < _PREFIX.size:
        raise EOFError
    text_bytes, body_bytes = _PREFIX.unpack(prefix)
    text = stream.read(text_bytes)
    body = np.empty(body_bytes, np.uint8)
    if len(text) < text_bytes or stream.readinto(body.data) < body_bytes:
        raise EOFError
    return _filled(_parsed(text), body)


def _reference(value: dict[str, Any]) -> object:
    if _ARRAY_KEY not in value:
        return value
    dtype, offset, count = value[_ARRAY_KEY]
    return _DTYPES[dtype], count, offset


@lru_cache(maxsize=4)
def _parsed(text: bytes) -> Any:
    """The JSON, with a tuple for each array. Nearly all steps of a batch have the same text."""
    return json.loads(text, object_hook=_reference)


def _filled(value: Any, body: NDArray[np.uint8]) -> Any:
    kind = type(value)
    if kind is tuple:
        return np.frombuffer(body, *value)
    if kind is dict:
        return {key: _filled(part, body) for key, part in value.items()}
    return [_filled(part, body) for part in value] if kind is list else value
