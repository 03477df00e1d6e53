import pytest

from workbench.core.errors import InputError
from workbench.files.align.reading import read_parts
from workbench.files.convert.options import ImportOptions


@pytest.fixture
def read(saved):
    """The only part in a file of this content."""

    def only_part(content, **request):
        (opened,) = read_parts(saved(content), ImportOptions(**request))
        return opened

    return only_part


@pytest.fixture
def refusal(saved):
    """The error that a file of this content raises."""

    def error_of(content, **request):
        with pytest.raises(InputError) as caught:
            read_parts(saved(content), ImportOptions(**request))
        assert str(caught.value).count(": ") >= 1
        return caught.value

    return error_of
