"""Password protection: scrypt for the key, AES-SIV for secrecy and authenticity."""

import unicodedata

from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESSIV
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from texstudio.errors import WrongPassword

SALT_BYTES = 4
TAG_BYTES = 16
OVERHEAD_BYTES = SALT_BYTES + TAG_BYTES


def encrypt(plaintext: bytes, password: str, salt: bytes, header: bytes) -> bytes:
    return salt + AESSIV(derive_key(password, salt)).encrypt(plaintext, [header])


def decrypt(ciphertext: bytes, password: str, header: bytes) -> bytes:
    try:
        return AESSIV(derive_key(password, ciphertext[:SALT_BYTES])).decrypt(
            ciphertext[SALT_BYTES:], [header]
        )
    except (InvalidTag, ValueError) as error:
        raise WrongPassword("There is a message, but that password does not open it.") from error


def derive_key(password: str, salt: bytes) -> bytes:
    # Keyboards differ in how they spell an accented letter; NFC makes them agree.
    secret = unicodedata.normalize("NFC", password).encode(errors="surrogateescape")
    scrypt = Scrypt(b"texture-studio key 1" + salt, length=64, n=2**15, r=8, p=1)
    return scrypt.derive(secret)
