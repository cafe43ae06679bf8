"""The costs with which a tiling follows a picture, or forms a QR code."""
