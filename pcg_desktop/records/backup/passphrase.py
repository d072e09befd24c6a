"""Backups under a passphrase, through libsodium.

Argon2id turns the passphrase into a key pair. Each backup has a random key, sealed to the public half. Automatic
backups need only that half, so neither the passphrase nor anything that opens a backup is ever stored.
"""

import json
import unicodedata
from dataclasses import dataclass

from nacl.exceptions import CryptoError
from nacl.public import PrivateKey, PublicKey, SealedBox
from nacl.pwhash import argon2id
from nacl.secret import SecretBox
from nacl.utils import random

from pcg_desktop.common.translation import tr
from pcg_desktop.records.entities import RecordsError

SHORTEST = 8
TOO_SHORT = tr("Use a passphrase of at least {count} characters.", count=SHORTEST)
# Argon2id's costs are part of the backup's format.
_PASSES = 3
_MEMORY_BYTES = 128 * 2**20


class PassphraseError(RecordsError):
    """The passphrase is missing, wrong or too short."""


@dataclass(frozen=True)
class BackupKey:
    """The public key, which encrypts a backup and cannot decrypt one. Both parts are hexadecimal."""

    salt: str
    public_key: str


class Cipher:
    """Encrypts and decrypts the members of one backup. Without a key it passes everything through."""

    def __init__(self, key: bytes | None = None) -> None:
        self.has_key = bool(key)
        self._box = SecretBox(key) if key else None

    def encrypt(self, content: bytes) -> bytes:
        """The content as it is stored."""
        if self._box is None:
            return content
        return bytes(self._box.encrypt(content))

    def decrypt(self, content: bytes) -> bytes | None:
        """None if the content is damaged."""
        if self._box is None:
            return content
        try:
            return self._box.decrypt(content)
        except CryptoError:
            return None


def backup_key_for(passphrase: str) -> BackupKey:
    """A key for backups that this passphrase opens. It is slow on purpose, and raises for a short one."""
    if len(passphrase) < SHORTEST:
        raise PassphraseError(TOO_SHORT)
    salt = random(argon2id.SALTBYTES)
    return BackupKey(salt.hex(), bytes(_private_key(passphrase, salt).public_key).hex())


def new_cipher(backup_key: BackupKey) -> tuple[Cipher, bytes]:
    """A cipher with a random key, and the header from which the passphrase recovers that key."""
    key = random(SecretBox.KEY_SIZE)
    sealed = SealedBox(PublicKey(bytes.fromhex(backup_key.public_key))).encrypt(key)
    return Cipher(key), json.dumps({"salt": backup_key.salt, "sealed_key": sealed.hex()}).encode()


def opened_cipher(header: bytes, passphrase: str | None) -> Cipher:
    """The cipher of the backup with this header. Raises `PassphraseError` unless the passphrase is its own."""
    if not passphrase:
        raise PassphraseError(tr("That backup needs its passphrase."))
    try:
        fields = json.loads(header)
        private = _private_key(passphrase, bytes.fromhex(fields["salt"]))
        return Cipher(SealedBox(private).decrypt(bytes.fromhex(fields["sealed_key"])))
    except (CryptoError, ValueError, KeyError, TypeError) as error:
        raise PassphraseError(tr("That is not this backup’s passphrase. Nothing was changed.")) from error


def _private_key(passphrase: str, salt: bytes) -> PrivateKey:
    typed = unicodedata.normalize("NFKC", passphrase).encode(errors="replace")  # keyboards compose accents differently
    return PrivateKey(argon2id.kdf(PrivateKey.SIZE, typed, salt, opslimit=_PASSES, memlimit=_MEMORY_BYTES))
