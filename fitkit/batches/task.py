"""One fit of a batch, as a worker gets it. It reads no file and writes none."""

import functools
import pickle
import threading
from typing import NamedTuple

from fitkit.data.dataset import Dataset
from fitkit.data.document import Document
from fitkit.data.selection import Selection
from fitkit.dispatch import carry_out
from fitkit.errors import InputError
from fitkit.fitting.repeat import place_of_copy
from fitkit.fitting.spec import Spec
from fitkit.mentions import Vocabulary
from fitkit.parallel import Failure
from fitkit.progress import unreported
from fitkit.results.outcome import reword, saved_files

# Neither matplotlib nor the warnings module is safe in threads, and a Dask worker may have several.
_ONE_AT_A_TIME = threading.Lock()


class Saved(NamedTuple):
    files: dict[str, bytes]
    """The copy of the data is not among them, since the parent has that."""
    data_place: str | None


def fit_one(
    packed_spec: bytes, data: Document | Dataset, selection: Selection, vocabulary: Vocabulary, *, report: bool
) -> Saved | Failure:
    with _ONE_AT_A_TIME:
        try:
            result = carry_out(_unpacked(packed_spec).with_first(data=data, selection=selection), unreported)
            reword(result, vocabulary)
            files = saved_files(result, report=report)
        except InputError as error:
            return Failure(error.marked, error.code)
        except Exception as error:  # One fit's fault must not cost the others.
            return Failure(f"The fit failed, with {type(error).__name__}: {error}. Fit it alone for the details.")
    document = data.document if isinstance(data, Dataset) else data
    place = place_of_copy(document.file_name or document.name)
    return Saved(files, place if files.pop(place, None) is not None else None)


@functools.lru_cache(maxsize=1)
def _unpacked(packed_spec: bytes) -> Spec:
    try:
        spec: Spec = pickle.loads(packed_spec)
    except (ImportError, AttributeError) as error:
        cause = f"A worker cannot load the model: {error}."
        raise InputError(cause, "Install its package on every worker.", code="unknown-model", field="model") from None
    return spec
