"""The schema and the classes that it stores agree."""

from inspect import signature

import pytest

from lars._storage._schema import RECORDS, formula_records

ALL = RECORDS | formula_records()
NOT_STORED = {
    "procedure": {"tuning"},
    "curved procedure": {"tuning"},  # It is this release's.
    "coded folds": {"row_labels", "from_dask"},  # They serve a check that has been passed.
}


@pytest.mark.parametrize("kind", ALL)
def test_every_field_of_a_stored_class_has_a_stored_name(kind):
    record = ALL[kind]
    fields = set(signature(record.cls).parameters) - NOT_STORED.get(kind, set())
    assert set(record.attributes.values()) == fields
