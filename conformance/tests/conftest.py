import functools

import pytest

from conformance.kit import vector_format


@pytest.fixture(autouse=True, scope="session")
def read_each_stored_file_once():
    """Most tests call check.main(), which would spend most of its time on reading those files."""
    read = vector_format._read_file
    once = functools.cache(read)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(
            vector_format,
            "_read_file",
            lambda path: once(path)[:] if vector_format.FOLDER in path.parents else read(path),
        )
        yield
