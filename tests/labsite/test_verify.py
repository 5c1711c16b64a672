import pytest
from django.core.management import CommandError, call_command


def test_a_database_with_no_laboratory_is_not_called_unaltered(db, capsys):
    with pytest.raises(CommandError, match="holds no laboratory"):
        call_command("verify")
    assert "Nothing has been altered" not in capsys.readouterr().out
