import pytest

from pyport.paper.verification.cases import case_table


@pytest.fixture(scope="session")
def cases():
    return case_table()
