from dynborrow.audit.qualification import REFERENCE, qualification_document, qualify
from dynborrow.audit.software import software


def test_a_value_beyond_its_allowance_fails_the_installation(tmp_path):
    text = REFERENCE.read_text(encoding="utf-8")
    first_case = text[: text.index("      - name: HOVON, pooled")]
    (tmp_path / "shifted.yaml").write_text(first_case.replace("0.01089", "0.01109"))
    checks = qualify(tmp_path / "shifted.yaml")
    assert [check.verdict for check in checks] == ["fail", "pass", "pass", "pass"]
    assert "FAILS: 1 of 4" in qualification_document(checks, software()).answer[0]
