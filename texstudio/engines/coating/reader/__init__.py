"""The one reader of both methods. It needs no exemplar."""
