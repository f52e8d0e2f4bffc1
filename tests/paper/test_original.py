import pytest

from pyport.paper.original import code_fingerprint, find_original

FORWARD = "function [w,ff] = FT(t)\nif t > 0 % the end\n  w = t(end);\nend\nff = 1;\nend\n"
INVERSE = "function [t,f] = IFT(w)\nt = w; f = -w;\nend\n"
PAPER = f"The function FT is:\n\n{FORWARD}\nAnd the naïve inverse:\n```\n{INVERSE}```\nend\n"


def test_the_fingerprint_passes_over_comments_and_white_space_only():
    assert code_fingerprint("x=1; % one\r\n%{\ny\n%}\n") == code_fingerprint(" x = 1;")
    assert code_fingerprint("x=1;") != code_fingerprint("x=2;")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_listings_are_cut_from_a_text_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "paper.txt").write_text(PAPER, encoding=encoding, newline=newline)
    code = find_original(tmp_path / "paper.txt")
    assert code.files == {"FT.m": FORWARD, "IFT.m": INVERSE}
    assert code.kind == "unrecognised"


def test_a_page_break_and_typeset_signs_do_no_harm(tmp_path):
    typeset = PAPER.replace("ff = 1", "\f   5\nff = 1").replace("-w", "−w")
    (tmp_path / "paper.txt").write_text(typeset, encoding="utf-8")
    assert find_original(tmp_path / "paper.txt").fingerprints == {
        "FT.m": code_fingerprint(FORWARD),
        "IFT.m": code_fingerprint(INVERSE),
    }


def test_the_variable_is_used_when_no_path_is_given(tmp_path, monkeypatch):
    assert find_original() is None
    monkeypatch.setenv("PYPORT_ORIGINAL", str(tmp_path))
    (tmp_path / "FT.m").write_text(FORWARD)
    with pytest.raises(ValueError, match=r"does not contain IFT\.m"):
        find_original()
    with pytest.raises(ValueError, match="does not exist"):
        find_original(tmp_path / "nowhere")
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.4")
    with pytest.raises(ValueError, match="pdftotext"):
        find_original(tmp_path / "paper.pdf")


@pytest.mark.original
def test_the_published_listings_are_recognised(original, tmp_path):
    (tmp_path / "paper.txt").write_text("\nSome prose.\n".join(original.files.values()))
    assert original.kind == find_original(tmp_path / "paper.txt").kind == "original"
