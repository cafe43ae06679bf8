"""Computer vision that knows no engine: detecting, registering and rectifying a print."""
