import base64

import pytest

from hufindex.sources.formats import detect


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_folded_lines_are_joined_and_escapes_undone(lines, encoding):
    text = "BEGIN:VCALENDAR\r\nSUMMARY:lawn\r\n mower\\, café\\nbring\r\n\t oil\r\nEND:VCALENDAR\r\n"
    data = text.encode(encoding)
    assert detect(b"a.ics", data) == "ics"
    assert lines("ics", data)[1:3] == ["SUMMARY:lawnmower, café", "bring oil"]


def test_a_fold_may_cut_a_character(lines):
    assert lines("vcf", b"BEGIN:VCARD\nFN:Zo\xc3\n \xab\n")[1] == "FN:Zoë"


def test_quoted_printable_is_read_in_its_own_character_set(lines):
    card = (
        b"BEGIN:VCARD\r\nN;CHARSET=koi8-r;ENCODING=QUOTED-PRINTABLE:=D3=D9=\r\n=D2\r\nURL:a?b=\r\nEND:VCARD"
    )
    assert lines("vcf", card) == ["BEGIN:VCARD", "N:сыр", "URL:a?b=", "END:VCARD"]


def test_a_photo_is_left_out_and_an_attached_file_is_read(lines):
    data = b"BEGIN:VCALENDAR\nPHOTO;ENCODING=b:QUJD\n QUJD\nATTACH;ENCODING=BASE64;X-FILENAME=a.txt:"
    found = lines("ics", data + base64.b64encode(b"tide tables"))
    assert (found[1], found[-2:]) == ("PHOTO;ENCODING=b:", ["Attachment: a.txt", "tide tables"])


def test_a_table_of_genetic_variants_is_no_contact():
    assert detect(b"a.vcf", b"##fileformat=VCFv4.2\n") is None
