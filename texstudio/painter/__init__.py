"""The tileset painter without its widgets: tools, history, templates, previews and files."""
