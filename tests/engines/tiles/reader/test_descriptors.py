import numpy as np

from texstudio.engines.tiles.reader.photo.descriptors import Vocabulary


def test_explained_energy_is_that_of_each_codebooks_nearest_word():
    rng = np.random.default_rng(0)
    books = [rng.normal(size=(count, 24)).astype(np.float32) for count in (1, 6, 256, 3, 250, 9)]
    descriptors = rng.normal(size=(37, 24)).astype(np.float32)
    vocabulary = Vocabulary.of(books, [np.array([len(book) for book in books])])
    expected = [
        [np.maximum((sign * book @ descriptors.T).max(axis=0), 0) ** 2 for sign in (1, -1)]
        for book in books
    ]
    assert np.allclose(vocabulary.explained_energy(descriptors, grey=False), expected, atol=1e-3)
