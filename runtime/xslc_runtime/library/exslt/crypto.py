"""libxslt's crypto functions. These algorithms are all broken, and are here only for old stylesheets."""

from __future__ import annotations

import hashlib
import struct
from collections.abc import Callable

from xslc_runtime.input.decoding import check_characters
from xslc_runtime.library.declarations import function
from xslc_runtime.model.errors import DynamicError

_WORD = 0xFFFFFFFF
# libxslt pads every key with zeros to this many bytes.
_KEY_SIZE = 128
# Each round of MD4 (RFC 1320): its function, its constant, the order of the words, and the rotations.
_MD4_ROUNDS: list[tuple[Callable[[int, int, int], int], int, list[int], tuple[int, ...]]] = [
    (lambda x, y, z: x & y | ~x & z, 0, list(range(16)), (3, 7, 11, 19)),
    (
        lambda x, y, z: x & y | x & z | y & z,
        0x5A827999,
        [n // 4 + n % 4 * 4 for n in range(16)],
        (3, 5, 9, 13),
    ),
    (lambda x, y, z: x ^ y ^ z, 0x6ED9EBA1, [int(f"{n:04b}"[::-1], 2) for n in range(16)], (3, 9, 11, 15)),
]


@function("crypto:md5($text as xs:string) as xs:string")
def crypto_md5(text: str) -> str:
    """As in libxslt, each digest of the empty string is the empty string."""
    return text and hashlib.md5(text.encode(), usedforsecurity=False).hexdigest()


@function("crypto:sha1($text as xs:string) as xs:string")
def crypto_sha1(text: str) -> str:
    return text and hashlib.sha1(text.encode(), usedforsecurity=False).hexdigest()


@function("crypto:md4($text as xs:string) as xs:string")
def crypto_md4(text: str) -> str:
    """hashlib has MD4 only where OpenSSL's legacy provider is loaded."""
    message = text.encode()
    padded = message + b"\x80" + bytes((55 - len(message)) % 64) + struct.pack("<Q", 8 * len(message))
    state = [0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476]
    for words in struct.iter_unpack("<16I", padded):
        a, b, c, d = state
        for mix, constant, order, rotations in _MD4_ROUNDS:
            for index, rotation in zip(order, rotations * 4, strict=True):
                total = (a + mix(b, c, d) + words[index] + constant) & _WORD
                a, b, c, d = d, (total << rotation | total >> 32 - rotation) & _WORD, b, c
        state = [(old + new) & _WORD for old, new in zip(state, (a, b, c, d), strict=True)]
    return text and struct.pack("<4I", *state).hex()


def _rc4(key_text: str, message: bytes) -> bytes:
    key = key_text.encode().ljust(_KEY_SIZE, b"\0")
    if len(key) > _KEY_SIZE:
        raise DynamicError("XTDE1420", f"an RC4 key can have at most {_KEY_SIZE} bytes")
    state, j = list(range(256)), 0
    for i in range(256):
        j = (j + state[i] + key[i % _KEY_SIZE]) % 256
        state[i], state[j] = state[j], state[i]
    result, i, j = bytearray(), 0, 0
    for byte in message:
        i = (i + 1) % 256
        j = (j + state[i]) % 256
        state[i], state[j] = state[j], state[i]
        result.append(byte ^ state[(state[i] + state[j]) % 256])
    return bytes(result)


@function("crypto:rc4_encrypt($key as xs:string, $text as xs:string) as xs:string")
def crypto_rc4_encrypt(key: str, text: str) -> str:
    return key and _rc4(key, text.encode()).hex()


@function("crypto:rc4_decrypt($key as xs:string, $hexadecimal as xs:string) as xs:string")
def crypto_rc4_decrypt(key: str, hexadecimal: str) -> str:
    try:
        text = key and _rc4(key, bytes.fromhex(hexadecimal)).decode()
    except ValueError:
        raise DynamicError("XTDE1420", "crypto:rc4_decrypt has the wrong key, or no encrypted text") from None
    return check_characters(text, "the decrypted text", "XTDE1420")
