//! Files as other systems and editors save them.

use sra::syntax::{DecodeError, Encoding, SourceFile, decode};

use crate::{ROBOT, analyze};

pub const ENCODINGS: [Encoding; 7] = [
    Encoding::Utf8,
    Encoding::Utf8WithBom,
    Encoding::Utf16 { big_endian: false, bom: true },
    Encoding::Utf16 { big_endian: true, bom: true },
    Encoding::Utf16 { big_endian: false, bom: false },
    Encoding::Utf16 { big_endian: true, bom: false },
    Encoding::Latin1,
];

#[test]
fn every_encoding_is_recognised_and_written_back() {
    let text = "// Größe\r\nenum É { A }\r";
    for encoding in ENCODINGS {
        assert_eq!(decode(&encoding.encode(text).unwrap()), Ok((text.to_owned(), encoding)));
    }
    assert_eq!(decode(b"\xFF\xFEa\0\xE9\0").unwrap().0, "aé");
    assert_eq!(decode(b"a\xE9").unwrap().0, "aé");
    assert_eq!(Encoding::Latin1.encode("é温"), Err('温'));
}

#[test]
fn what_is_not_text_is_refused() {
    assert_eq!(decode(b"\x7FELF\x02\0\0"), Err(DecodeError::Binary));
    assert_eq!(decode(b"\xFF\xFEa\0b"), Err(DecodeError::Damaged("UTF-16")));
    assert_eq!(decode(b"\xFF\xFE\0\xD8"), Err(DecodeError::Damaged("UTF-16")));
    assert_eq!(decode(b"\xEF\xBB\xBF\xE9"), Err(DecodeError::Damaged("UTF-8")));
    assert_eq!(decode(b"\xFF\xFE\0\0a\0\0\0"), Err(DecodeError::Utf32));
}

#[test]
fn line_ends_and_odd_spaces_change_nothing() {
    let claims = |text: &str| -> Vec<_> {
        let analysis = analyze(text);
        assert_eq!(analysis.diagnostics, []);
        let claims = &analysis.model.as_ref().unwrap().claims;
        let place = |offset| analysis.files[0].line_col(offset);
        claims.iter().map(|c| (c.decl.name.clone(), place(c.decl.name_span.start))).collect()
    };
    for (plain, odd) in
        [("\n", "\r\n"), ("\n", "\r"), (" ", "\u{a0}"), (" ", "\u{202f}"), (" ", "\t")]
    {
        assert_eq!(claims(&ROBOT.replace(plain, odd)), claims(ROBOT), "{odd:?}");
    }
    assert_eq!(claims(&format!("\u{feff}{ROBOT}\u{1a}")), claims(ROBOT));
}

#[test]
fn columns_count_characters() {
    let file = SourceFile::new("a.sra", "a\r\n/*🚦温*/b\rc\n");
    let place = |letter| file.line_col(file.text().find(letter).unwrap() as u32);
    assert_eq!([place('a'), place('b'), place('c')], [(1, 1), (2, 7), (3, 1)]);
    assert_eq!(file.line_col(u32::MAX), (4, 1));
}

#[test]
fn letters_that_a_stray_byte_has_garbled_are_blamed_on_the_encoding() {
    let scratch = crate::support::Scratch::new();
    scratch.write("m.sra", b"// caf\xE9\nenum E { Gr\xC3\xB6\xC3\x9Fe }\n");
    scratch.sra(&["check", "m.sra"]).exits(2).says("read as Latin-1");
}
