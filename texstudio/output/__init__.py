"""What leaves the app: image files, pages at a physical size, PDF and animation."""
