"""Protection levels: Reed-Solomon code rates, and how an envelope is split into codewords."""

from dataclasses import dataclass

CODE_LENGTH = 255
MAX_CODEWORDS = 64


@dataclass(frozen=True)
class Protection:
    title: str
    parity_eighths: int
    """At least this many eighths of the symbols that are written are parity."""
    min_parity_symbols: int
    """Each codeword has at least this many parity symbols, however short the message."""

    def split_into_codewords(self, envelope_bytes: int) -> tuple[int, int]:
        """The number of codewords, and the envelope's bytes in each."""
        codewords = -(-envelope_bytes // self.max_data_bytes(CODE_LENGTH))
        return codewords, -(-envelope_bytes // codewords)

    def max_data_bytes(self, symbols: int) -> int:
        """The bytes that this many symbols of one codeword may carry."""
        symbols = min(symbols, CODE_LENGTH)
        return max(
            0, min(symbols * (8 - self.parity_eighths) // 8, symbols - self.min_parity_symbols)
        )

    def max_envelope_bytes(self, symbols: int) -> int:
        """The largest envelope that fits this many symbols, with every shorter one fitting too."""
        full, room = self.max_data_bytes(CODE_LENGTH), 0
        for codewords in range(1, MAX_CODEWORDS + 1):
            room = max(room, codewords * self.max_data_bytes(symbols // codewords))
            if room < codewords * full:
                break
        return room


PROTECTIONS = {
    "low": Protection("Low", 2, 8),
    "medium": Protection("Medium", 3, 14),
    "high": Protection("High", 5, 24),
}
