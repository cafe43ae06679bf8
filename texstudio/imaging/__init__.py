"""Image arrays: loading, capture, colour, resampling and scan orders."""
