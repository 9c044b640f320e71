//! From the bytes of a file to its text and back, without loss.

const UTF8_BOM: &[u8] = b"\xEF\xBB\xBF";

/// How a file was stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    #[default]
    Utf8,
    Utf8WithBom,
    Utf16 {
        big_endian: bool,
        bom: bool,
    },
    /// Any other bytes, each read as the character of that number.
    Latin1,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum DecodeError {
    #[error("it starts like {0} text, but is damaged; save it again as UTF-8")]
    Damaged(&'static str),
    #[error("it is UTF-32 text; save it again as UTF-8")]
    Utf32,
    #[error("it holds binary data, not text")]
    Binary,
}

/// The text of a file, without a byte-order mark and with its line ends as they are.
pub fn decode(bytes: &[u8]) -> Result<(String, Encoding), DecodeError> {
    let (text, encoding) = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return Err(DecodeError::Utf32),
        [0xEF, 0xBB, 0xBF, rest @ ..] => {
            let text = str::from_utf8(rest).map_err(|_| DecodeError::Damaged("UTF-8"))?;
            (text.to_owned(), Encoding::Utf8WithBom)
        }
        [0xFF, 0xFE, rest @ ..] => utf16(rest, false, true)?,
        [0xFE, 0xFF, rest @ ..] => utf16(rest, true, true)?,
        // A model starts with ASCII, so without a mark the zero half tells the byte order.
        [1..0x80, 0, ..] => utf16(bytes, false, false).map_err(|_| DecodeError::Binary)?,
        [0, 1..0x80, ..] => utf16(bytes, true, false).map_err(|_| DecodeError::Binary)?,
        _ => match str::from_utf8(bytes) {
            Ok(text) => (text.to_owned(), Encoding::Utf8),
            Err(_) => (bytes.iter().copied().map(char::from).collect(), Encoding::Latin1),
        },
    };
    if text.contains('\0') { Err(DecodeError::Binary) } else { Ok((text, encoding)) }
}

fn utf16(bytes: &[u8], big_endian: bool, bom: bool) -> Result<(String, Encoding), DecodeError> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let unit = if big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
    match char::decode_utf16(pairs.iter().copied().map(unit)).collect() {
        Ok(text) if odd.is_empty() => Ok((text, Encoding::Utf16 { big_endian, bom })),
        _ => Err(DecodeError::Damaged("UTF-16")),
    }
}

impl Encoding {
    /// The inverse of [`decode`]. Fails with the first character that the encoding lacks.
    pub fn encode(self, text: &str) -> Result<Vec<u8>, char> {
        match self {
            Self::Utf8 => Ok(text.as_bytes().to_vec()),
            Self::Utf8WithBom => Ok([UTF8_BOM, text.as_bytes()].concat()),
            Self::Utf16 { big_endian, bom } => {
                let bytes = if big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                let units = bom.then_some(0xFEFF).into_iter().chain(text.encode_utf16());
                Ok(units.flat_map(bytes).collect())
            }
            Self::Latin1 => text.chars().map(|c| u8::try_from(c).map_err(|_| c)).collect(),
        }
    }
}
