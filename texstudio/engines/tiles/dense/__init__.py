"""Dense mode, the paper's encoding (sections 4 and 5): the message makes every choice.

It has the highest capacity, and is meant for files.
"""
